package packed

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"
)

func hctSampleRequest(i int) Request {
	return Request{Size: int64(i % 7 << (i % 5 * 8)), Time: 17e17 + int64(i)*15e7, TTL: int64(i%3) * 6e10, Fetch: int64(i%4*1000 - 1), Op: Op(i % 4)}
}

// hctSample has every column. The files in testdata hold it, so it never changes.
func hctSample(t testing.TB, rows int, numbers bool) *Trace {
	t.Helper()
	builder := NewBuilder(AllColumns, 0)
	for i := range rows {
		if numbers {
			builder.AddNumber(uint64(i%5)<<61, hctSampleRequest(i))
		} else {
			builder.Add([]byte([]string{"/a", "", "é,\n\xff"}[i%3]), hctSampleRequest(i))
		}
	}
	trace, err := builder.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

func hctBytes(t testing.TB, trace *Trace) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := trace.WriteHCT(t.Context(), &file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func hctRows(t testing.TB, trace *Trace) (rows []string) {
	t.Helper()
	s := trace.Scan(AllColumns)
	for s.Next() {
		for i, id := range s.IDs {
			rows = append(rows, fmt.Sprint(string(trace.Keys.Append(nil, id)), s.Request(i)))
		}
	}
	if s.Err() != nil {
		t.Fatal(s.Err())
	}
	return rows
}

func checkSameTrace(t testing.TB, got, want *Trace) {
	t.Helper()
	if got.Summary != want.Summary || got.Columns != want.Columns || !slices.Equal(hctRows(t, got), hctRows(t, want)) {
		t.Fatalf("the traces differ:\n got %+v\nwant %+v", got.Summary, want.Summary)
	}
}

func TestHCTVersion1StillOpens(t *testing.T) {
	for name, numbers := range map[string]bool{"v1-text.hct": false, "v1-numbers.hct": true} {
		data, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		got, err := ReadHCT(t.Context(), bytes.NewReader(data), 0, "")
		if err != nil {
			t.Fatal(err)
		}
		checkSameTrace(t, got, hctSample(t, 12, numbers))
	}
}

func TestHCTVersion2IsOnlyForCacheStatuses(t *testing.T) {
	if data := hctBytes(t, hctSample(t, 12, true)); data[len(HCTMagic)] != 1 {
		t.Errorf("a trace without statuses has version %d", data[len(HCTMagic)])
	}
	builder := NewBuilder(Sizes|Statuses, 0)
	for served := range ServedBypass + 1 {
		builder.Add([]byte("key"), Request{Size: 10, Served: served})
	}
	want, err := builder.Finish()
	if err != nil {
		t.Fatal(err)
	}
	kept, err := os.ReadFile(filepath.Join("testdata", "v2-statuses.hct"))
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(hctBytes(t, want), kept) || kept[len(HCTMagic)] != 2 {
		t.Error("the file is not that of version 2")
	}
	got, err := ReadHCT(t.Context(), bytes.NewReader(kept), 0, "")
	if err != nil {
		t.Fatal(err)
	}
	checkSameTrace(t, got, want)
}

func TestHCTKeysSpanSections(t *testing.T) {
	for _, numbers := range []bool{false, true} {
		builder := NewBuilder(0, 0)
		for i := range uint64(maxSection/8 + 5) {
			builder.AddNumber(i, Request{})
			if !numbers && i == 1000 {
				builder.Add(bytes.Repeat([]byte("long"), maxSection/2), Request{})
			}
		}
		want, err := builder.Finish()
		if err != nil {
			t.Fatal(err)
		}
		got, err := ReadHCT(t.Context(), bytes.NewReader(hctBytes(t, want)), 0, "")
		if err != nil {
			t.Fatal(err)
		}
		checkSameTrace(t, got, want)
	}
}

func TestHCTNoticesEveryCutAndFlip(t *testing.T) {
	data := hctBytes(t, hctSample(t, 12, false))
	for i := range data {
		if _, err := ReadHCT(t.Context(), bytes.NewReader(data[:i]), 0, ""); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Errorf("cut at %d: %v", i, err)
		}
		for bit := range 8 {
			flipped := slices.Clone(data)
			flipped[i] ^= 1 << bit
			if _, err := ReadHCT(t.Context(), bytes.NewReader(flipped), 0, ""); err == nil {
				t.Errorf("bit %d of byte %d was flipped unnoticed", bit, i)
			}
		}
	}
}

// sealHCT gives each whole section the right checksum, so that the checks behind it are reached.
func sealHCT(data []byte) []byte {
	data = slices.Clone(data)
	sum := uint64(append(data, make([]byte, 9)...)[len(HCTMagic)])
	for rest := data[min(len(data), len(HCTMagic)+4):]; len(rest) >= sectionHead; {
		end := sectionHead + int64(binary.LittleEndian.Uint32(rest[1:]))
		if end+sectionTail > int64(len(rest)) {
			break
		}
		sum = xxh3.HashSeed(rest[:end], sum)
		binary.LittleEndian.PutUint64(rest[end:], sum)
		rest = rest[end+sectionTail:]
	}
	return data
}

func TestHCTSaysWhatIsWrong(t *testing.T) {
	good := hctBytes(t, hctSample(t, 12, true))
	with := func(at int, values ...byte) []byte {
		return slices.Replace(slices.Clone(good), at, at+len(values), values...)
	}
	const keys, rows, firstID = 19, 27, 106
	for want, data := range map[string][]byte{
		"has version 3, and this hitcurve reads up to version 2": with(8, 3),
		"as binary and not as text":                              bytes.Replace(good, []byte("\r\n"), []byte("\n"), 1),
		"damaged at byte 12: a section does not match":           with(keys, 9),
		"damaged at byte 12: no section of kind H":               with(13, 255, 255, 255, 255),
		"the header is malformed":                                sealHCT(with(keys+7, 1)),
		"no section of kind N":                                   sealHCT(with(keys+3, 100)),
		"the keys do not match the header":                       sealHCT(with(keys, 4)),
		"a block of requests is malformed":                       sealHCT(with(rows+7, 100)),
		"key number 5":                                           sealHCT(with(firstID, 1)),
		"goes on after its end marker":                           slices.Concat(good, good),
	} {
		if _, err := ReadHCT(t.Context(), bytes.NewReader(data), 0, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ReadHCT(ctx, bytes.NewReader(good), 0, ""); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestHCTOverBudget(t *testing.T) {
	want := hctSample(t, 3*BlockLen+9, false)
	data, budget := hctBytes(t, want), want.blocks.inMemory/2
	path := filepath.Join(t.TempDir(), "trace.hct")
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	var got *Trace
	for _, path := range []string{"", path} {
		var err error
		if got, err = ReadHCT(t.Context(), bytes.NewReader(data), budget, path); err != nil {
			t.Fatal(err)
		}
		defer got.blocks.file.Close()
		checkSameTrace(t, got, want)
		if spooled := got.blocks.fileSize > 0; got.blocks.inMemory > budget || spooled != (path == "") {
			t.Errorf("path %q: %d bytes in memory and %d spooled", path, got.blocks.inMemory, got.blocks.fileSize)
		}
	}
	data[len(data)/2]++
	for _, changed := range [][]byte{data, nil} {
		if err := os.WriteFile(path, changed, 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := got.Digest(); err == nil || !strings.Contains(err.Error(), "changed while it was in use") {
			t.Errorf("after a change to the file: %v", err)
		}
	}
}

func FuzzHCT(f *testing.F) {
	f.Add(hctBytes(f, hctSample(f, 12, false)))
	f.Add(hctBytes(f, hctSample(f, 3, true)))
	f.Fuzz(func(t *testing.T, data []byte) {
		trace, err := ReadHCT(t.Context(), bytes.NewReader(sealHCT(data)), 0, "")
		if err != nil {
			return
		}
		again, err := ReadHCT(t.Context(), bytes.NewReader(hctBytes(t, trace)), 0, "")
		if err != nil {
			t.Fatal(err)
		}
		checkSameTrace(t, again, trace)
	})
}
