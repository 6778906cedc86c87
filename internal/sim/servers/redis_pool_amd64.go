package servers

import "golang.org/x/sys/cpu"

// exchange is exchangePortably without its branches, which cannot be predicted.
func (p *evictionPool) exchange(sample []tableEntry, ceiling int32) uint32 {
	if !cpu.X86.HasAVX2 {
		return p.exchangePortably(sample, ceiling)
	}
	return exchangeAVX2(p, sample, ceiling)
}

//go:noescape
func exchangeAVX2(p *evictionPool, sample []tableEntry, ceiling int32) (worst uint32)
