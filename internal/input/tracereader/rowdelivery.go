package tracereader

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
)

func (t *rowReader) isHTTP() bool { return t.has(roleStatus) || t.has(roleMethod) || t.requestLines }

func (t *rowReader) chooseDelivery() error {
	splits := t.out.opts.BlockSize != 0
	switch {
	case splits && (t.has(roleKey) || !t.has(roleSize)):
		return errors.New("--block-size needs a disk address and a size; name them with --columns, as offset=N,size=N for an address in bytes or lba=N,size=N for one in sectors of 512 bytes")
	case t.stored && !t.has(roleSize):
		return errors.New("a key_size column needs one for the value's size beside it; name both with --columns, or neither")
	case !t.has(roleKey):
		t.deliver = t.deliverDisk
	case t.stored:
		t.deliver = t.deliverStored
	case t.isHTTP() || t.has(roleHost) || t.has(roleQuery):
		t.deliver = t.deliverHTTP
	}
	return nil
}

// field returns a role's field, or nil.
func (t *rowReader) field(fields [][]byte, r role) []byte {
	if !t.has(r) {
		return nil
	}
	return fields[t.columns[r].at]
}

func (t *rowReader) deliverStored(fields [][]byte, r packed.Request) (err error) {
	var keySize int64
	if c := t.columns[roleKeySize]; c.at >= 0 {
		if keySize, err = t.style.Size(fields[c.at], c.unit); err != nil {
			return fmt.Errorf("key size %w", err)
		}
	}
	t.out.addStored(fields[t.key], keySize, r)
	return nil
}

func (t *rowReader) deliverHTTP(fields [][]byte, r packed.Request) error {
	a := access{host: t.field(fields, roleHost), url: fields[t.key], query: t.field(fields, roleQuery), method: methodGet, status: 200}
	if t.requestLines {
		a.method, a.url = splitRequestLine(a.url)
	}
	if t.has(roleMethod) {
		a.method = t.field(fields, roleMethod)
	}
	if text := t.field(fields, roleStatus); t.has(roleStatus) {
		status, err := t.style.Count(withoutReason(text))
		if err != nil && !fieldvalue.Missing(text) {
			return fmt.Errorf("status %w", err)
		}
		a.status = int(min(status, math.MaxInt32))
	}
	switch key := t.log.keyOf(&a); {
	case len(key) == 0:
		t.out.skip("no URL")
	case r.Op == packed.Get && t.isHTTP():
		t.out.addHTTP(key, a.method, a.status, r)
	default:
		t.out.add(key, r)
	}
	return nil
}

// deliverDisk keeps the addresses of different disks apart.
func (t *rowReader) deliverDisk(fields [][]byte, r packed.Request) error {
	// Room for the address, so that appending it does not allocate.
	const addressLen = 20
	t.scratch = t.scratch[:0]
	for _, part := range []role{roleHost, roleVolume} {
		if t.has(part) {
			t.scratch = append(append(t.scratch, t.field(fields, part)...), ':')
		}
	}
	if t.scratch = slices.Grow(t.scratch, addressLen); t.out.opts.BlockSize == 0 {
		t.out.addText(append(t.scratch, fields[t.key]...), r)
		return nil
	}
	offset, err := t.style.Count(fields[t.key])
	if err != nil {
		return fmt.Errorf("address %w", err)
	}
	if t.has(roleSector) {
		if offset > math.MaxInt64/sectorLen {
			return fmt.Errorf("sector %d lies past 8 EiB", offset)
		}
		offset *= sectorLen
	}
	return t.out.addBlocks(t.scratch, offset, r)
}
