package tracereader

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// benchmarkLoad loads files of two lengths, whose times per request should be alike.
func benchmarkLoad(b *testing.B, header string, row func(i, id int64) string) {
	for _, requests := range []int64{200_000, 2_000_000} {
		b.Run(fmt.Sprint(requests), func(b *testing.B) {
			var text strings.Builder
			text.WriteString(header)
			ids := rand.NewZipf(rand.New(rand.NewPCG(1, 2)), 1.01, 1, 100_000)
			for i := range requests {
				text.WriteString(row(i, int64(ids.Uint64())))
			}
			path := saved(b, "trace", text.String())
			b.SetBytes(int64(text.Len()))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Load(b.Context(), Options{}, path); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(int64(b.N)*requests), "ns/request")
		})
	}
}

func BenchmarkLoadCSV(b *testing.B) {
	benchmarkLoad(b, "time,key,size\n", func(i, id int64) string { return fmt.Sprintf("%d,/objects/%08d,%d\n", i/100, id, 1000+id%9000) })
}

func BenchmarkLoadOracleGeneral(b *testing.B) {
	benchmarkLoad(b, "", func(i, id int64) string { return oracleRecord(i/100, id, 1000+id%9000, -1) })
}
