package flowbound

import "math"

// A rangeMinimum is a row of numbers that adds to a range, or finds the least in
// one, in O(log n). It is a binary tree whose root is node 1 and covers the row.
type rangeMinimum struct {
	length int32
	nodes  []rangeNode
}

type rangeNode struct {
	added int64 // to its whole range
	least int64 // in its range, without what was added further up
}

func newRangeMinimum(length int, value int64) *rangeMinimum {
	m := &rangeMinimum{int32(length), make([]rangeNode, 4*length)}
	m.add(0, m.length, value)
	return m
}

// add and least cover from up to, and without, to.
func (m *rangeMinimum) add(from, to int32, amount int64) { m.addIn(1, m.length, from, to, amount) }
func (m *rangeMinimum) least(from, to int32) int64       { return m.leastIn(1, m.length, from, to) }

// addIn and leastIn count from and to from the start of the node's range.
func (m *rangeMinimum) addIn(at, width, from, to int32, amount int64) {
	switch node, half := &m.nodes[at], width/2; {
	case to <= 0 || from >= width:
	case from <= 0 && to >= width:
		node.added += amount
		node.least += amount
	default:
		m.addIn(2*at, half, from, to, amount)
		m.addIn(2*at+1, width-half, from-half, to-half, amount)
		node.least = node.added + min(m.nodes[2*at].least, m.nodes[2*at+1].least)
	}
}

func (m *rangeMinimum) leastIn(at, width, from, to int32) int64 {
	switch node, half := &m.nodes[at], width/2; {
	case to <= 0 || from >= width:
		return math.MaxInt64
	case from <= 0 && to >= width:
		return node.least
	default:
		return node.added + min(m.leastIn(2*at, half, from, to), m.leastIn(2*at+1, width-half, from-half, to-half))
	}
}
