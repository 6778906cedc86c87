package packed

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

type keyed struct {
	key string
	Request
}

// drawKeyed gives each column values of a random width and scale.
func drawKeyed(random *rand.Rand) []keyed {
	column := func(bits int) func() int64 {
		span, scale := int64(1)<<random.IntN(bits), []int64{1, 1e3, 1e6, 1e9}[random.IntN(4)]
		return func() int64 { return random.Int64N(span) / scale * scale }
	}
	size, time, ttl, keys := column(44), column(62), column(62), 1+random.IntN(30_000)
	spread := 1 << random.IntN(16) // Keys fall on both sides of directKeys.
	rows := make([]keyed, random.IntN(3*batchLen))
	for i := range rows {
		rows[i] = keyed{strconv.Itoa(random.IntN(keys) * spread), Request{size(), time() - 1e18, ttl(), ttl() - 1, Op(random.IntN(4)), Served(random.IntN(7))}}
	}
	// Most real traces have long stretches of gets at the sizes that came before.
	for i := range rows[:len(rows)*random.IntN(4)/3] {
		if number, _ := strconv.Atoi(rows[i].key); random.IntN(3*BlockLen) > 0 {
			rows[i].Op, rows[i].Size = Get, int64(number/spread)*int64(spread)*20
		}
	}
	return rows
}

func plainSummary(rows []keyed) Summary {
	s := Summary{Rows: int64(len(rows)), StableSizes: true}
	largest, cached := map[string]int64{}, map[string]int64{}
	for _, r := range rows {
		if r.Op.IsGet() {
			s.Gets, s.Bytes = s.Gets+1, s.Bytes+r.Size
		}
		if size, ok := cached[r.key]; ok && r.Op == Get && size != r.Size {
			s.Resized++
		}
		if cached[r.key] = r.Size; r.Op == Delete || r.Op == Miss {
			delete(cached, r.key)
		}
		if r.Op != Delete {
			size, seen := largest[r.key]
			s.StableSizes = s.StableSizes && (!seen || size == r.Size)
			largest[r.key], s.Largest = max(size, r.Size), max(s.Largest, r.Size)
		}
	}
	for _, size := range largest {
		s.Objects, s.Footprint = s.Objects+1, s.Footprint+size
	}
	return s
}

func TestBuiltTracesReadBack(t *testing.T) {
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 0))
		rows, memory := drawKeyed(random), []int64{0, 1, 200_000}[seed%3]
		b := NewBuilder(AllColumns, memory)
		for i, r := range rows {
			// A number and its text are one key, in whichever order they come.
			if number, _ := strconv.ParseUint(r.key, 10, 64); i/9000%2 == int(seed%2) {
				b.AddNumber(number, r.Request)
			} else {
				b.Add([]byte(r.key), r.Request)
			}
		}
		built, err := b.Finish()
		if err != nil {
			t.Fatal(err)
		}
		row, ids := 0, map[string]uint32{}
		for s := built.Scan(AllColumns); s.Next(); {
			for i, id := range s.IDs {
				got, want := keyed{string(built.Keys.Append(nil, id)), s.Request(i)}, rows[row]
				if earlier, ok := ids[got.key]; got != want || ok && earlier != id {
					t.Fatalf("seed %d, row %d: %v with id %d, want %v", seed, row, got, id, want)
				}
				row, ids[got.key] = row+1, id
			}
		}
		got := built.Summary
		got.Sets, got.Deletes, got.FirstTime, got.LatestTime, got.BackSteps, got.UnknownFetches = 0, 0, 0, 0, 0, 0
		if want := plainSummary(rows); row != len(rows) || got != want {
			t.Fatalf("seed %d: read %d rows; summary %+v, want %+v", seed, row, got, want)
		}
		if memory > 0 && built.blocks.inMemory > memory {
			t.Errorf("seed %d: %d bytes in memory, over the budget of %d", seed, built.blocks.inMemory, memory)
		}
	}
}

func TestTotalsThatWouldOverflowAreRefused(t *testing.T) {
	for want, request := range map[string]func(i int64) Request{
		"1 PiB":     func(int64) Request { return Request{Size: MaxSize + 1} },
		"4 EiB":     func(int64) Request { return Request{Size: MaxSize} },
		"292 years": func(i int64) Request { return Request{Time: (min(i, 1)*2 - 1) * math.MaxInt64} },
	} {
		b := NewBuilder(AllColumns, 0)
		for i := range int64(5000) {
			b.AddNumber(0, request(i))
		}
		if _, err := b.Finish(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v does not mention %s", err, want)
		}
	}
}
