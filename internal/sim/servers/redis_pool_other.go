//go:build !amd64

package servers

func (p *evictionPool) exchange(sample []tableEntry, ceiling int32) uint32 {
	return p.exchangePortably(sample, ceiling)
}
