package container

import "github.com/hitcurve/hitcurve/internal/prefetch"

// A Queue numbers one of the lists in a queues, from 0.
type Queue uint8

// Queues is a set of doubly linked lists over ids, each from oldest to newest.
// An id is in at most one of them. Its state T lies beside its links, so that a
// request touches one cache line.
type Queues[T any] struct {
	nodes []queueNode[T] // each queue's head, then each id
	heads uint32
}

type queueNode[T any] struct {
	state        T
	older, newer uint32
}

// Reset leaves count empty queues and no ids.
func (q *Queues[T]) Reset(count int) {
	q.heads = uint32(count)
	q.nodes = Grown(q.nodes[:0], count)
	for head := range q.heads {
		q.nodes[head].older, q.nodes[head].newer = head, head
	}
}

// Grow allows ids below count.
func (q *Queues[T]) Grow(count int) { q.nodes = Grown(q.nodes, count+int(q.heads)) }

// State returns the id's state, which outlives its place in a queue.
func (q *Queues[T]) State(id ID) *T { return &q.nodes[id+q.heads].state }

// Prefetch asks for the ids' nodes.
func (q *Queues[T]) Prefetch(ids []ID) { prefetch.Each(q.nodes[q.heads:], ids) }

// Push makes an unlinked id the newest of a queue.
func (q *Queues[T]) Push(to Queue, id ID) {
	nodes, at, head := q.nodes, id+q.heads, uint32(to)
	newest := nodes[head].older
	nodes[at].older, nodes[at].newer = newest, head
	nodes[newest].newer, nodes[head].older = at, at
}

// Unlink takes an id out of its queue.
func (q *Queues[T]) Unlink(id ID) {
	nodes := q.nodes
	node := &nodes[id+q.heads]
	nodes[node.older].newer, nodes[node.newer].older = node.newer, node.older
}

// Move makes a linked id the newest of a queue.
func (q *Queues[T]) Move(to Queue, id ID) {
	q.Unlink(id)
	q.Push(to, id)
}

// Empty reports whether a queue has no ids.
func (q *Queues[T]) Empty(which Queue) bool { return q.nodes[which].newer == uint32(which) }

// Oldest needs a queue that is not empty.
func (q *Queues[T]) Oldest(of Queue) ID { return q.nodes[of].newer - q.heads }

// Newest needs a queue that is not empty.
func (q *Queues[T]) Newest(of Queue) ID { return q.nodes[of].older - q.heads }

// Pop takes out the oldest id of a queue that is not empty.
func (q *Queues[T]) Pop(from Queue) ID {
	id := q.Oldest(from)
	q.Unlink(id)
	return id
}
