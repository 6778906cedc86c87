package servers

import "github.com/hitcurve/hitcurve/internal/spec/serverspec"

// varnish models malloc storage. Objects are charged to the byte, and sit in one
// list in which a hit moves an object at most once in lru_interval. A fetch evicts
// as it goes, and fails if that takes more than nuke_limit objects.
//
// An object's deadline is the end of its grace, and its stamp is the millisecond
// in which it last moved.
type varnish struct {
	store
	settings  serverspec.Varnish
	lru       queue
	timers    timers
	overhead  int64  // the charge for an object without a body
	interval  uint32 // in milliseconds
	transient int64  // bytes held outside the limit
}

const (
	varnishObjectHeader = 120
	// An object that lives for less than shortlived goes to Transient storage.
	shortlived = 10 * second
)

// The marks of an object in Varnish.
const (
	inTransient = 1 + iota
	salvaged    // in Transient storage for want of room, and without grace
)

func (v *varnish) Reset(setup Setup) {
	v.reset(setup)
	v.lru.reset(&v.store)
	v.timers.reset()
	v.overhead = varnishObjectHeader + roundUp(v.settings.Headers, 8)
	v.interval, v.transient = uint32(v.settings.LRUInterval.Milliseconds()), 0
}

func milliseconds(now int64) uint32 { return uint32(uint64(now) / uint64(millisecond)) }

func (v *varnish) Get(now int64, id uint32, size, ttl int64) Outcome {
	o := &v.objects[id]
	if !o.hits(now, size) {
		if why := o.whyMissed(now, size); why != Expired || o.marks != salvaged {
			return why
		}
		return Evicted // With room, it would have had its whole TTL.
	}
	if clock := milliseconds(now); clock-o.stamp >= v.interval && o.marks == 0 {
		o.stamp = clock
		v.lru.remove(o)
		v.lru.push(v.objects, id)
	}
	if now < o.deadline-int64(v.settings.Grace) || o.marks == salvaged {
		return Hit
	}
	v.Fill(now, id, size, ttl)
	return StaleHit
}

func (v *varnish) Fill(now int64, id uint32, size, ttl int64) {
	// Only a fetch can tell when the room of an expired object came free.
	if unkept := now - int64(v.settings.Keep); unkept >= v.timers.next {
		v.expire(unkept)
	}
	o := &v.objects[id]
	if o.held() && o.size != size {
		v.drop(id, Changed)
	}
	if ttl == 0 {
		ttl = int64(v.settings.TTL)
	}
	if ttl == 0 { // The built-in VCL stores no such answer.
		v.Delete(now, id)
		o.refuse(size, NotAdmitted)
		return
	}
	usable := after(ttl, int64(v.settings.Grace))
	var marks uint8
	switch {
	case after(usable, int64(v.settings.Keep)) < shortlived:
		marks = inTransient
	case v.makeRoom(id, size):
	case v.settings.NukeLimit == 0: // Soon not even the headers fit, and Varnish falls back on Transient storage.
		marks, usable = salvaged, min(ttl, shortlived)
	default:
		if !o.held() {
			o.refuse(size, TooLarge)
		}
		return
	}
	if o.held() {
		v.drop(id, Expired)
	}
	o.hold(size, after(now, usable))
	v.timers.add(v.objects, id)
	if o.marks = marks; marks != 0 {
		v.transient += v.overhead + size
	} else {
		o.stamp = milliseconds(now)
		v.lru.push(v.objects, id)
	}
	v.charge(v.overhead + size)
}

// makeRoom evicts as the fetch of an object does, and reports whether that was
// enough. A body is stored in pieces, so it needs no more room than its size. The
// copy that the fetch renews is in use, and so holds its room to the end.
func (v *varnish) makeRoom(id uint32, size int64) bool {
	for allowance := v.settings.NukeLimit; v.used-v.transient+v.overhead+size > v.capacity; allowance-- {
		victim := v.lru.oldest(v.objects)
		if victim == id {
			v.lru.remove(&v.objects[id])
			victim = v.lru.oldest(v.objects)
			v.lru.push(v.objects, id)
		}
		if allowance == 0 || victim == v.blank() {
			return false
		}
		v.evictions++
		v.drop(victim, Evicted)
	}
	return true
}

func (v *varnish) expire(by int64) {
	for id, found := v.timers.due(v.objects, by); found; id, found = v.timers.due(v.objects, by) {
		v.drop(id, Expired)
	}
}

func (v *varnish) drop(id uint32, why Outcome) {
	o := &v.objects[id]
	o.state = why
	v.used -= v.overhead + o.size
	if o.marks != 0 {
		v.transient -= v.overhead + o.size
	} else {
		v.lru.remove(o)
	}
}

func (v *varnish) Set(now int64, id uint32, size, ttl int64) {
	v.Delete(now, id)
	v.Fill(now, id, size, ttl)
}

func (v *varnish) Delete(_ int64, id uint32) {
	if v.objects[id].held() {
		v.drop(id, Changed)
	}
	v.objects[id].outdate()
}
