package tracewriter_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/input/tracewriter"
	"github.com/hitcurve/hitcurve/internal/packed"
)

type row struct {
	key string
	packed.Request
}

func build(t testing.TB, columns packed.Columns, rows ...row) *packed.Trace {
	t.Helper()
	builder := packed.NewBuilder(columns, 0)
	for _, r := range rows {
		builder.Add([]byte(r.key), r.Request)
	}
	built, err := builder.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return built
}

func rowsOf(t testing.TB, of *packed.Trace) (rows []row) {
	t.Helper()
	s := of.Scan(packed.AllColumns)
	for s.Next() {
		for i, id := range s.IDs {
			rows = append(rows, row{string(of.Keys.Append(nil, id)), s.Request(i)})
		}
	}
	if s.Err() != nil {
		t.Fatal(s.Err())
	}
	return rows
}

func pick[T comparable](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

var awkward = []string{
	"a", "b", "key", "size", "7", "007", "1.0", "-", ",", ";", "|", `"`, `""`, "'", " ", "\t", "\n", "\n\n", "\n#", "#", "é", "世", "\u00a0", `\`, "{", "[", "sep=", "NULL",
	"```", "GET /",
}

// randomTrace starts with a get, since a trace without any does not load.
func randomTrace(t testing.TB, random *rand.Rand, columns packed.Columns, key func() string, request func() packed.Request) *packed.Trace {
	keys := make([]string, 1+random.IntN(20))
	for i := range keys {
		keys[i] = key()
	}
	rows := make([]row, pick(random, 1, 2, 3, 10, 50, 300, 300, packed.BlockLen+1))
	for i := range rows {
		rows[i] = row{pick(random, keys...), request()}
	}
	rows[0].Op = packed.Get
	// Loading gives a get without a TTL that of its key's last set.
	ttls := map[string]int64{}
	for i, r := range rows {
		if r.Op == packed.Set {
			ttls[r.key] = r.TTL
		} else if r.Op == packed.Get && r.TTL == 0 {
			rows[i].TTL = ttls[r.key]
		}
	}
	return build(t, columns, rows...)
}

func checkRoundTrip(t *testing.T, name string, want *packed.Trace) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if _, err := tracewriter.Write(t.Context(), path, want, ""); err != nil {
		t.Fatal(err)
	}
	wantRows := rowsOf(t, want)
	loaded, err := tracereader.Load(t.Context(), tracereader.Options{}, path)
	if err != nil {
		text, _ := os.ReadFile(path)
		t.Errorf("%v\n%.200q", err, text)
		return
	}
	got := rowsOf(t, loaded)
	if slices.Equal(got, wantRows) && loaded.Columns == want.Columns {
		return
	}
	same := 0
	for same < min(len(got), len(wantRows))-1 && got[same] == wantRows[same] {
		same++
	}
	t.Errorf("%s, read as %s %v: %d rows of %d, and row %d is\n%#v, want\n%#v", name, loaded.Info.Format, loaded.Columns.Names(), len(got), len(wantRows), same, got[same], wantRows[same])
}

func TestWholeFormatsRoundTrip(t *testing.T) {
	for _, extension := range []string{".csv", ".hct"} {
		for seed := range uint64(100) {
			random := rand.New(rand.NewPCG(seed, 1))
			pieces := awkward
			if extension == ".hct" {
				pieces = append([]string{"\r", "\x00", "\xff", "\ufeff", ""}, awkward...)
			}
			key := func() (key string) {
				for range 1 + random.IntN(3) {
					key += pick(random, pieces...)
				}
				return key
			}
			start, step := pick[int64](random, 0, -5e9, 45_000e9, 17e17), pick[int64](random, 1, 1e3, 1e6, 1e9)
			request := func() packed.Request {
				return packed.Request{
					Size:   pick(random, 0, 1, 200, 5<<30, random.Int64N(1<<40)),
					Time:   start + step*random.Int64N(10_000),
					TTL:    pick(random, 0, 1, 1500e6, 86_400e9, random.Int64N(1e18)),
					Fetch:  pick(random, packed.NoFetch, 0, 1, 1_234_000, random.Int64N(1e12)),
					Op:     pick(random, packed.Get, packed.Get, packed.Set, packed.Delete, packed.Miss),
					Served: packed.Served(random.IntN(int(packed.ServedBypass) + 1)),
				}
			}
			columns := packed.Columns(random.IntN(int(packed.AllColumns) + 1))
			if columns.Has(packed.TTLs) {
				columns |= packed.Times
			}
			checkRoundTrip(t, "trace"+extension+pick(random, "", "", "", ".gz"), randomTrace(t, random, columns, key, request))
		}
	}
}

func TestNarrowFormatsRoundTrip(t *testing.T) {
	for extension, limits := range map[string]struct {
		key  uint64
		size int64
	}{".oracleGeneral": {math.MaxUint64, math.MaxUint32}, ".webcachesim": {math.MaxInt64, 1 << 40}} {
		for seed := range uint64(60) {
			random := rand.New(rand.NewPCG(seed, 2))
			key := func() string {
				return strconv.FormatUint(pick(random, 0, limits.key, random.Uint64N(100), random.Uint64N(limits.key)), 10)
			}
			second, step := pick[int64](random, 0, 17e8, math.MaxUint32-20_000), pick[int64](random, 1, 3)
			request := func() packed.Request {
				second += random.Int64N(step)
				return packed.Request{Size: pick(random, 0, 1, 512, limits.size, random.Int64N(limits.size)), Time: second * 1e9}
			}
			checkRoundTrip(t, "trace"+extension, randomTrace(t, random, packed.Sizes|packed.Times, key, request))
		}
	}
}
