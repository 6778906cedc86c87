package workload

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/zeebo/xxh3"
)

// A purpose names one stream of random numbers. Traces depend on these values.
type purpose uint64

const (
	forSizes purpose = iota
	forWeights
	forOrder
	forArrivals
	forOperations
	forFill
	forChurn
	forChurnSizes
	forKeys
)

// source starts the stream that the seed, the repetition and the purpose fix.
func (r *repetition) source(p purpose) *rand.PCG {
	var name [24]byte
	binary.LittleEndian.PutUint64(name[0:], r.options.Seed)
	binary.LittleEndian.PutUint64(name[8:], uint64(r.number))
	binary.LittleEndian.PutUint64(name[16:], uint64(p))
	state := xxh3.Hash128(name[:])
	return rand.NewPCG(state.Hi, state.Lo)
}

// scale turns 64 random bits into a position below count, and 32 bits to spare.
func scale(random uint64, count int) (position, spare uint32) {
	whole, fraction := bits.Mul64(random, uint64(count))
	return uint32(whole), uint32(fraction >> 32)
}

// drawPareto draws from the Pareto whose least value is 1.
func drawPareto(random *rand.Rand, shape float64) float64 {
	return math.Pow(1-random.Float64(), -1/shape)
}

func positions(count int) []uint32 {
	ids := make([]uint32, count)
	for i := range ids {
		ids[i] = uint32(i)
	}
	return ids
}

func permutation(count int, source *rand.PCG) []uint32 {
	ids := positions(count)
	rand.New(source).Shuffle(count, func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
	return ids
}
