package results

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
)

// The binary forms are sequences of unsigned varints. A pool is: the curve's
// runs and length; requests, hits and the two halves of the latency for each
// stretch; the number of buckets; and each one's index and count.

var errTruncated = errors.New("it ends too early")

func appendNumbers(data []byte, numbers ...int64) []byte {
	for _, number := range numbers {
		data = binary.AppendUvarint(data, uint64(number))
	}
	return data
}

// appendTo needs a pool that is in memory.
func (p pool) appendTo(data []byte) []byte {
	curve := &p.curve
	data = appendNumbers(data, curve.Runs, int64(len(curve.Requests)))
	for i, latency := range curve.Latency {
		data = appendNumbers(data, curve.Requests[i], curve.Hits[i], int64(latency.High), int64(latency.Low))
	}
	data = appendNumbers(data, int64(len(p.distribution)))
	for _, bucket := range p.distribution {
		data = appendNumbers(data, int64(bucket.Index), bucket.Count)
	}
	return data
}

// A numberReader reads data, and then the unread bytes of rest, a buffer at a time.
type numberReader struct {
	data   []byte
	rest   io.Reader
	unread int64
	buffer []byte
	err    error
}

func (r *numberReader) refill() {
	if r.buffer == nil {
		r.buffer = make([]byte, 64<<10)
	}
	kept := copy(r.buffer, r.data)
	r.data = r.buffer[:min(int64(len(r.buffer)), int64(kept)+r.unread)]
	r.unread -= int64(len(r.data) - kept)
	if _, err := io.ReadFull(r.rest, r.data[kept:]); err != nil {
		r.data, r.unread, r.err = nil, 0, err
	}
}

func (r *numberReader) left() int64 { return int64(len(r.data)) + r.unread }

func (r *numberReader) next() int64 {
	if len(r.data) < binary.MaxVarintLen64 && r.unread > 0 {
		r.refill()
	}
	number, length := binary.Uvarint(r.data)
	if length <= 0 {
		r.err = errTruncated
		return 0
	}
	r.data = r.data[length:]
	return int64(number)
}

// length reads the number of elements that follow, which the data must be able to hold.
func (r *numberReader) length() int {
	length := r.next()
	if uint64(length) > uint64(r.left()) {
		r.err = errTruncated
		return 0
	}
	return int(length)
}

func (r *numberReader) readPool() (curve Curve, distribution Distribution) {
	curve.Runs = r.next()
	curve.Extend(r.length())
	for i := range curve.Requests {
		curve.Requests[i], curve.Hits[i] = r.next(), r.next()
		curve.Latency[i] = Total{uint64(r.next()), uint64(r.next())}
	}
	for range r.length() {
		distribution = append(distribution, Bucket{int32(r.next()), r.next()})
	}
	return curve, distribution
}

// AppendWork adds the cell's runs, to the bit, and its pool, for a journal.
func (c *Cell) AppendWork(data []byte) []byte {
	data = appendNumbers(c.pool.inMemory().appendTo(data), int64(len(c.Runs)))
	for i := range c.Runs {
		run := &c.Runs[i]
		for _, count := range run.counts() {
			data = appendNumbers(data, *count)
		}
		data = appendNumbers(data, run.OriginBytes)
		for _, figure := range run.figures() {
			data = appendNumbers(data, int64(math.Float64bits(*figure)))
		}
	}
	if c.Peak > 0 {
		data = appendNumbers(data, c.Peak)
	}
	return data
}

// ReadWork is the inverse of AppendWork.
func ReadWork(data []byte) (*Cell, error) {
	r, c := numberReader{data: data}, new(Cell)
	c.SetPool(r.readPool())
	c.Runs = make([]Run, r.length())
	for i := range c.Runs {
		run := &c.Runs[i]
		for _, count := range run.counts() {
			*count = r.next()
		}
		run.OriginBytes = r.next()
		for _, figure := range run.figures() {
			*figure = math.Float64frombits(uint64(r.next()))
		}
	}
	if r.left() > 0 {
		c.Peak = r.next()
	}
	return c, r.err
}
