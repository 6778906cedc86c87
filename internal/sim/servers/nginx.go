package servers

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// nginx models proxy_cache. Each key has a node in shared memory, in one exact
// LRU list, and may have a file. Nothing stops a write: a manager process wakes
// now and then to delete what is idle, and then the oldest until the rest fits.
// So the cache overshoots max_size, and an idle entry hits until the manager comes.
//
// An object's stamp is the second in which it turns idle, and its count is of
// the requests that its node has seen.
type nginx struct {
	store
	settings serverspec.Nginx
	nodes    queue
	zoneKeys int // nodes that keys_zone holds
	// watermark is the number of nodes below which the manager keeps a zone that was once full.
	watermark int
	inactive  uint32 // in seconds
	phase     int64
	wakes     int64 // when the manager next does
}

const (
	// nginxFileHeader is the binary header of a cache file, and the "\nKEY: \n" around its key.
	nginxFileHeader = 336 + 7
	// longestManagerSleep is in seconds.
	longestManagerSleep = 10
)

// zoneKeys counts the 128-byte nodes in a zone. The allocator's header and its
// table of pages come first, and nginx takes one page and one node for itself.
func zoneKeys(zone int64) int {
	const header, page, pageEntry, nodesInPage = 704, 4096, 24, 32
	if zone == 0 {
		return math.MaxInt
	}
	pages := (zone - header) / (page + pageEntry)
	pages = min(pages, (zone-roundUp(header+pages*pageEntry, page))/page)
	return int(min((pages-1)*nodesInPage-1, math.MaxInt))
}

func (n *nginx) Reset(setup Setup) {
	*n = nginx{
		store: n.store, nodes: n.nodes, settings: n.settings,
		zoneKeys: zoneKeys(n.settings.KeysZone), watermark: math.MaxInt,
		inactive: uint32(int64(n.settings.Inactive) / second), phase: phase(setup.Start, second),
	}
	n.reset(setup)
	n.nodes.reset(&n.store)
	n.capacity -= n.capacity % n.settings.Block
}

func (n *nginx) second(now int64) uint32 { return uint32(uint64(now+n.phase) / uint64(second)) }

func (n *nginx) Get(now int64, id uint32, size, _ int64) Outcome {
	if now >= n.wakes {
		n.manageUntil(now)
	}
	o := &n.objects[id]
	n.touch(now, id)
	if o.count < math.MaxUint8 {
		o.count++
	}
	if o.hits(now, size) {
		return Hit
	}
	// An outdated file stays until its successor is written.
	why := o.whyMissed(now, size)
	if !o.held() && int64(o.count) < n.settings.MinUses {
		o.refuse(size, NotAdmitted)
	}
	return why
}

// The marks of an object in nginx.
const hasNode = 1

// touch makes the key's node the newest, and creates it if need be.
func (n *nginx) touch(now int64, id uint32) {
	o := &n.objects[id]
	if o.marks == hasNode {
		n.nodes.remove(o)
	} else {
		if n.nodes.len == n.zoneKeys {
			n.watermark = n.nodes.len - n.nodes.len/8
			n.drop(n.nodes.oldest(n.objects), Evicted)
		}
		o.marks = hasNode
	}
	o.stamp = n.second(now) + n.inactive
	n.nodes.push(n.objects, id)
}

func (n *nginx) Fill(now int64, id uint32, size, ttl int64) {
	if now >= n.wakes {
		n.manageUntil(now)
	}
	o := &n.objects[id]
	if !o.held() && n.settings.MinUses > 1 && int64(o.count) < n.settings.MinUses {
		return
	}
	if o.marks != hasNode { // The real node is locked during its fetch.
		n.touch(now, id)
	}
	if o.held() {
		n.used -= n.fileSize(id)
	}
	if ttl == 0 {
		ttl = int64(n.settings.Valid)
	}
	deadline := int64(never)
	if ttl > 0 { // It is still fresh throughout the last second.
		deadline = after((int64(n.second(now))+1)*second-n.phase, ttl-ttl%second)
	}
	o.hold(size, deadline)
	n.charge(n.fileSize(id))
}

func (n *nginx) fileSize(id uint32) int64 {
	bytes, block := nginxFileHeader+n.keyLength(id)+n.settings.Headers+n.objects[id].size, n.settings.Block
	if block&(block-1) == 0 { // as is usual, and it spares a division
		return (bytes + block - 1) &^ (block - 1)
	}
	return roundUp(bytes, block)
}

func (n *nginx) Set(now int64, id uint32, size, ttl int64) {
	n.Get(now, id, size, ttl)
	n.Fill(now, id, size, ttl)
}

func (n *nginx) Delete(now int64, id uint32) {
	n.manageUntil(now)
	if n.objects[id].marks == hasNode {
		n.drop(id, Changed)
	}
	n.objects[id].outdate()
}

// drop removes a node, and its file if it has one.
func (n *nginx) drop(id uint32, why Outcome) {
	o := &n.objects[id]
	if o.held() {
		n.used -= n.fileSize(id)
		if o.state = why; why == Evicted {
			n.evictions++
		}
	}
	n.nodes.remove(o)
	o.marks, o.count = 0, 0
}

func (n *nginx) manageUntil(now int64) {
	for n.wakes <= now {
		if n.nodes.len == 0 {
			n.wakes += roundUp(now+1-n.wakes, longestManagerSleep*second)
			return
		}
		n.wakes += n.manage(n.second(n.wakes))
	}
}

// manage is one pass of the manager. It returns how long the manager then sleeps.
func (n *nginx) manage(clock uint32) int64 {
	allowance, sleep := n.settings.ManagerFiles, int64(longestManagerSleep)
	for n.nodes.len > 0 {
		oldest := n.nodes.oldest(n.objects)
		if untilIdle := int32(n.objects[oldest].stamp - clock); untilIdle > 0 {
			sleep = min(sleep, int64(untilIdle))
			break
		}
		n.drop(oldest, Idle)
		if allowance--; allowance == 0 {
			return int64(n.settings.ManagerSleep)
		}
	}
	for n.used >= n.capacity || n.nodes.len >= n.watermark {
		if n.nodes.len == 0 {
			return longestManagerSleep * second
		}
		n.drop(n.nodes.oldest(n.objects), Evicted)
		if allowance--; allowance == 0 {
			return int64(n.settings.ManagerSleep)
		}
	}
	return sleep * second
}
