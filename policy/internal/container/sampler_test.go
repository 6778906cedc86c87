package container

import "testing"

func TestSamplesAreUniformWhileEntriesComeAndGo(t *testing.T) {
	const entries, rounds, samples, parts = 2 * manyEntries, 4000, 64, 8
	for name, sample := range map[string]func(*Sampler[int]) []uint32{"Sample": (*Sampler[int]).Sample, "EarlySample": (*Sampler[int]).EarlySample} {
		s := NewSampler[int](samples)
		s.Reset(1)
		s.Grow(entries)
		for id := range ID(entries) {
			s.Add(id, 0)
		}
		var drawn [parts]int
		for range rounds {
			indexes := sample(&s)
			for _, at := range indexes {
				drawn[int(at)*parts/len(s.Entries)]++ // This panics for an index past the end.
			}
			s.Take(indexes[0])
		}
		for part, got := range drawn {
			if want := rounds * samples / parts; got < want*97/100 || got > want*103/100 { // about five standard deviations
				t.Errorf("%s: part %d was drawn %d times, want about %d", name, part, got, want)
			}
		}
	}
}
