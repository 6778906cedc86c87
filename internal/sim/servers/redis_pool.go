package servers

// An evictionPool keeps the worst keys sampled so far, the worst first. A key
// ranks below those that were as bad before it. Badness is above 0, and 0 marks a free place.
type evictionPool struct {
	badness [poolLen]int32
	ids     [poolLen]uint32
}

const poolLen = 16

// exchangePortably offers the sample to the pool, and then takes out the worst key. An
// empty pool gives a hole. A key's badness is how far its rank lies below a ceiling.
func (p *evictionPool) exchangePortably(sample []tableEntry, ceiling int32) (worst uint32) {
	for _, key := range sample {
		at, badness := poolLen-1, ceiling-key.rank
		if badness <= p.badness[at] {
			continue
		}
		for ; at > 0 && p.badness[at-1] < badness; at-- {
			p.badness[at], p.ids[at] = p.badness[at-1], p.ids[at-1]
		}
		p.badness[at], p.ids[at] = badness, key.id
	}
	if worst = p.ids[0]; p.badness[0] == 0 {
		return hole
	}
	copy(p.badness[:], p.badness[1:])
	copy(p.ids[:], p.ids[1:])
	p.badness[poolLen-1] = 0
	return worst
}
