package engine

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
)

// This file is a plain, slow model of the documented rules, sharing no code with the engine.

type row struct {
	key uint32
	packed.Request
}

type modelObject struct {
	key          uint32
	size, expiry int64 // expiry 0 is never
	nextHit      int
}

type modelFetch struct {
	row
	done  float64
	stale bool
}

// A model cache evicts as lru, or as belady.
type model struct {
	rows     []row
	belady   bool
	capacity int64
	latency  results.Latency

	cached    []modelObject // least recently used first
	fetches   []*modelFetch
	linkFree  float64
	latest    map[uint32]int // each key's latest row
	run       results.Run
	latencies []float64 // in milliseconds
	outcomes  []bool
}

func (m *model) remove(key uint32) {
	m.cached = slices.DeleteFunc(m.cached, func(o modelObject) bool { return o.key == key })
}

func (m *model) nextHit(key uint32) int {
	at := m.latest[key]
	for i := at + 1; i < len(m.rows); i++ {
		if r := m.rows[i]; r.key == key {
			if r.Op == packed.Get && r.Size == m.rows[at].Size {
				return i
			}
			break
		}
	}
	return math.MaxInt
}

func (m *model) insert(r row, now int64) {
	if r.Size > m.capacity || m.capacity == 0 {
		return
	}
	for {
		used := r.Size
		for _, o := range m.cached {
			used += o.size
		}
		if used <= m.capacity {
			break
		}
		victim := m.cached[0]
		if m.belady {
			victim = slices.MaxFunc(m.cached, func(a, b modelObject) int { return cmp.Compare(a.nextHit, b.nextHit) })
		}
		m.remove(victim.key)
		m.run.Evictions++
	}
	o := modelObject{key: r.key, size: r.Size, nextHit: m.nextHit(r.key)}
	if r.TTL > 0 {
		o.expiry = now + r.TTL
	}
	m.cached = append(m.cached, o)
}

func (m *model) replay(warmRows int) {
	m.latest, m.linkFree = map[uint32]int{}, math.Inf(-1)
	now := m.rows[0].Time
	for i, r := range m.rows {
		if i == warmRows {
			m.run, m.latencies, m.outcomes = results.Run{}, nil, nil
		}
		now = max(now, r.Time)
		for len(m.fetches) > 0 && m.fetches[0].done <= float64(now) {
			if f := m.fetches[0]; !f.stale {
				m.insert(f.row, int64(f.done))
			}
			m.fetches = m.fetches[1:]
		}
		m.latest[r.key] = i
		hitsBefore := m.run.Hits
		wait := m.request(r, now)
		if r.Op.IsGet() {
			m.run.Requests++
			m.run.Bytes += r.Size
			m.latencies = append(m.latencies, (wait+float64(r.Size)*8e9/float64(m.latency.ClientBandwidth))/1e6)
			m.outcomes = append(m.outcomes, m.run.Hits > hitsBefore)
		}
	}
}

// request returns the wait in nanoseconds.
func (m *model) request(r row, now int64) float64 {
	hitTime := float64(m.latency.HitTime)
	for _, o := range m.cached {
		if o.key == r.key && r.Op == packed.Get && o.size == r.Size && (o.expiry == 0 || now < o.expiry) {
			m.remove(r.key)
			o.nextHit = m.nextHit(r.key)
			m.cached = append(m.cached, o)
			m.run.Hits++
			m.run.HitBytes += r.Size
			return hitTime
		}
	}
	m.remove(r.key)
	for _, f := range m.fetches {
		if f.key == r.key && !f.stale && r.Op == packed.Get && f.Size == r.Size {
			m.run.DelayedHits++
			return max(hitTime, f.done-float64(now))
		}
		f.stale = f.stale || f.key == r.key
	}
	if r.Op == packed.Set || r.Op == packed.Get && m.latency.Model != results.QueueModel {
		m.insert(r, now)
	}
	if !r.Op.IsGet() {
		return 0
	}
	m.run.OriginBytes += r.Size
	transfer := float64(r.Size) * 8e9 / float64(m.latency.OriginBandwidth)
	switch m.latency.Model {
	case results.MeasuredModel:
		return float64(r.Fetch)
	case results.QueueModel:
		m.linkFree = max(m.linkFree, float64(now+int64(m.latency.MissTime))) + transfer
		m.fetches = append(m.fetches, &modelFetch{r, m.linkFree, m.capacity == 0 || r.Op == packed.Miss})
		return m.linkFree - float64(now)
	default:
		return float64(m.latency.MissTime) + transfer
	}
}

// modelBound sorts every possible hit, in numbers of any size.
func modelBound(rows []row, capacity int64, warmRows int) (hits, bytes int64) {
	type candidate struct{ size, gap, cost *big.Int }
	var candidates []candidate
	previous := map[uint32]int{}
	for i, r := range rows {
		if p, ok := previous[r.key]; ok && i >= warmRows && r.Op == packed.Get && rows[p].Op <= packed.Set && rows[p].Size == r.Size && r.Size <= capacity && capacity > 0 {
			size, gap := big.NewInt(r.Size), big.NewInt(int64(i-p))
			candidates = append(candidates, candidate{size, gap, new(big.Int).Mul(size, gap)})
		}
		previous[r.key] = i
	}
	budget := func() *big.Int { return new(big.Int).Mul(big.NewInt(capacity), big.NewInt(int64(len(rows)))) }
	slices.SortFunc(candidates, func(a, b candidate) int { return a.cost.Cmp(b.cost) })
	left := budget()
	for _, c := range candidates {
		if left.Sub(left, c.cost).Sign() >= 0 {
			hits++
		}
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return a.gap.Cmp(b.gap) })
	left = budget()
	for _, c := range candidates {
		if c.cost.Cmp(left) > 0 {
			return hits, bytes + left.Quo(left, c.gap).Int64()
		}
		left.Sub(left, c.cost)
		bytes += c.size.Int64()
	}
	return hits, bytes
}
