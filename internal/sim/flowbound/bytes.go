package flowbound

import "container/heap"

// Bytes returns the most hit bytes, on the terms of [Hits]. All bytes are worth the
// same, so Belady's rule is the optimum: give up those that are wanted last.
func Bytes(reuses []Reuse, capacity int64) (bytes int64) {
	end := int32(0)
	for _, r := range reuses {
		end = max(end, r.To)
	}
	keptUntil := make([]int64, end+1)
	var ends latestFirst
	var used int64
	var now int32
	for _, r := range reuses {
		for ; now <= r.From; now++ {
			used -= keptUntil[now]
		}
		keptUntil[r.To] += r.Size
		used, bytes = used+r.Size, bytes+r.Size
		for heap.Push(&ends, r.To); used > capacity; {
			kept := &keptUntil[ends[0]]
			lost := min(*kept, used-capacity)
			*kept, used, bytes = *kept-lost, used-lost, bytes-lost
			if *kept == 0 {
				heap.Pop(&ends)
			}
		}
	}
	return bytes
}

// latestFirst is a heap of requests.
type latestFirst []int32

func (h *latestFirst) Len() int           { return len(*h) }
func (h *latestFirst) Less(i, j int) bool { return (*h)[i] > (*h)[j] }
func (h *latestFirst) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *latestFirst) Push(request any)   { *h = append(*h, request.(int32)) }

func (h *latestFirst) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
