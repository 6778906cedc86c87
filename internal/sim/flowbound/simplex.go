package flowbound

import (
	"context"
	"math"
)

// An arc carries up to its capacity from one node to another, at a cost for each unit.
type arc struct {
	from, to int32
	cost     int64
	// slope is the way in which the flow of an arc outside the tree can change:
	// +1 when it is empty, -1 when it is full. In the tree it is 0.
	slope          int64
	flow, capacity int64
}

// A treeNode has its place in a spanning tree of the arcs.
type treeNode struct {
	parent, arc            int32 // the arc joins it to its parent, either way round
	depth                  int32
	child, sibling, before int32 // its first child, and its neighbours among its parent's
}

const none = -1

// A network finds a flow of least cost by the primal network simplex method (Ahuja,
// Magnanti and Orlin, "Network Flows", 1993, chapter 11). Arcs outside a spanning tree
// are empty or full. Each step pushes flow round the cycle that one of them closes in
// the tree, if that saves cost, and swaps it for the arc that then blocks the cycle.
type network struct {
	arcs  []arc
	nodes []treeNode
	// potential is the cost of the tree's path from the root to each node.
	potential []int64
	scanned   int // where the search for an arc goes on
}

// plant takes the first arcs as the tree. Arc i must lead from node i to node i+1,
// cost nothing and be far from full, so that any node can send flow to the root, which is the last.
func (n *network) plant(nodes int) {
	n.nodes, n.potential = make([]treeNode, nodes), make([]int64, nodes)
	for i := range int32(nodes) {
		n.nodes[i] = treeNode{parent: i + 1, arc: i, depth: int32(nodes) - 1 - i, child: i - 1, sibling: none, before: none}
	}
	n.nodes[nodes-1].parent = none
}

// solve improves a feasible flow until none costs less.
func (n *network) solve(ctx context.Context) error {
	for steps := 0; ; steps++ {
		if steps%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		entering := n.promising()
		if entering == none {
			return nil
		}
		n.pivot(entering)
	}
}

func (n *network) reducedCost(a *arc) int64 { return a.cost + n.potential[a.from] - n.potential[a.to] }

// promising returns the arc that saves most, in the next block of arcs in which any does.
func (n *network) promising() int32 {
	block := max(int(math.Sqrt(float64(len(n.arcs)))), 16)
	best, saving := int32(none), int64(0)
	for seen := 0; seen < len(n.arcs) && best == none; {
		from, to := n.scanned, min(n.scanned+block, len(n.arcs))
		for i := from; i < to; i++ {
			if change := n.arcs[i].slope * n.reducedCost(&n.arcs[i]); change < saving {
				best, saving = int32(i), change
			}
		}
		seen, n.scanned = seen+to-from, to%len(n.arcs)
	}
	return best
}

// room returns how much more can flow from a node up to its parent, and down from it.
func (n *network) room(node int32) (up, down int64) {
	a := &n.arcs[n.nodes[node].arc]
	if a.from == node {
		return a.capacity - a.flow, a.flow
	}
	return a.flow, a.capacity - a.flow
}

// sendUp adds flow along the tree, from a node up to one of its ancestors.
func (n *network) sendUp(node, ancestor int32, amount int64) {
	for ; node != ancestor; node = n.nodes[node].parent {
		if a := &n.arcs[n.nodes[node].arc]; a.from == node {
			a.flow += amount
		} else {
			a.flow -= amount
		}
	}
}

// pivot pushes flow round a cycle: from the apex down to tail, across the entering
// arc, and from head back up. Of the arcs that block it, the last in that order
// leaves the tree, which keeps steps that move nothing from going round for ever.
func (n *network) pivot(entering int32) {
	a := &n.arcs[entering]
	tail, head := a.from, a.to
	if a.slope < 0 {
		tail, head = head, tail
	}
	downRoom, downBlock := int64(math.MaxInt64), int32(none)
	upRoom, upBlock := int64(math.MaxInt64), int32(none)
	apex, other := tail, head
	for apex != other {
		if n.nodes[apex].depth >= n.nodes[other].depth {
			if _, room := n.room(apex); room < downRoom {
				downRoom, downBlock = room, apex
			}
			apex = n.nodes[apex].parent
		} else {
			if room, _ := n.room(other); room <= upRoom {
				upRoom, upBlock = room, other
			}
			other = n.nodes[other].parent
		}
	}
	amount := min(downRoom, a.capacity, upRoom)
	if amount > 0 {
		a.flow += a.slope * amount
		n.sendUp(tail, apex, -amount)
		n.sendUp(head, apex, amount)
	}
	switch amount {
	case upRoom:
		n.swap(entering, upBlock, head, tail)
	case a.capacity:
		a.slope = -a.slope
	default:
		n.swap(entering, downBlock, tail, head)
	}
}

// swap cuts a node from its parent, and hangs its subtree by the entering arc,
// which joins a node inside the subtree to one outside.
func (n *network) swap(entering, cut, inside, outside int32) {
	leaving := &n.arcs[n.nodes[cut].arc]
	if leaving.slope = 1; leaving.flow > 0 {
		leaving.slope = -1
	}
	a := &n.arcs[entering]
	a.slope = 0
	shift := n.reducedCost(a)
	if inside == a.from {
		shift = -shift
	}
	// The path from inside up to cut turns upside down.
	for node, parent, by := inside, outside, entering; parent != cut; {
		was := n.nodes[node]
		n.rehang(node, parent, by)
		node, parent, by = was.parent, node, was.arc
	}
	n.reprice(inside, shift)
}

func (n *network) rehang(id, parent, by int32) {
	node := &n.nodes[id]
	if node.before == none {
		n.nodes[node.parent].child = node.sibling
	} else {
		n.nodes[node.before].sibling = node.sibling
	}
	if node.sibling != none {
		n.nodes[node.sibling].before = node.before
	}
	node.parent, node.arc, node.before, node.sibling = parent, by, none, n.nodes[parent].child
	if node.sibling != none {
		n.nodes[node.sibling].before = id
	}
	n.nodes[parent].child = id
}

// reprice shifts the potentials of a subtree that has moved, and corrects its depths.
func (n *network) reprice(top int32, shift int64) {
	nodes := n.nodes
	for id := top; ; {
		n.potential[id] += shift
		nodes[id].depth = nodes[nodes[id].parent].depth + 1
		if nodes[id].child != none {
			id = nodes[id].child
			continue
		}
		for id != top && nodes[id].sibling == none {
			id = nodes[id].parent
		}
		if id == top {
			return
		}
		id = nodes[id].sibling
	}
}
