package chart

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
)

// Interactive returns what the page's script needs to draw the chart with
// ECharts, as JSON that is safe inside a script element.
//
// go-echarts builds the option but does not write it. Its own writer leaves
// "</script>" unescaped, and turns any text between its function markers into code.
func (c *Chart) Interactive() ([]byte, error) {
	described := c.Plot.interactive()
	for _, unused := range []string{"color", "title", "toolbox"} {
		delete(described.Option, unused)
	}
	return json.Marshal(described)
}

// An interactive is an ECharts option, and what JSON cannot say in one: the
// script adds the theme's colours, the tick labels and the tooltips from these.
type interactive struct {
	Kind   string         `json:"kind"`
	Option map[string]any `json:"option"`
	X      *scale         `json:"x,omitempty"`
	Y      *scale         `json:"y,omitempty"`
	// Looks has an element for each series, row or tile.
	Looks []look `json:"looks"`
}

type look struct {
	Key    string    `json:"key,omitempty"`
	Colour Colour    `json:"colour"`
	Dash   []float64 `json:"dash,omitempty"`
	Text   string    `json:"text,omitempty"`
	Detail string    `json:"detail,omitempty"`
}

func framed(f Frame, trigger string, x opts.XAxis, y opts.YAxis) []charts.GlobalOpts {
	return []charts.GlobalOpts{
		charts.WithAnimation(false),
		charts.WithGridOpts(opts.Grid{Top: strconv.Itoa(f.Top), Right: strconv.Itoa(f.Right), Bottom: strconv.Itoa(f.Bottom), Left: strconv.Itoa(f.Left)}),
		charts.WithTooltipOpts(opts.Tooltip{Show: opts.Bool(true), Trigger: trigger}),
		// The page has its own legend, which wraps and also serves the SVG.
		charts.WithLegendOpts(opts.Legend{Show: opts.Bool(false)}),
		charts.WithXAxisOpts(x),
		charts.WithYAxisOpts(y),
	}
}

func (s scale) bottomAxis() opts.XAxis {
	return opts.XAxis{Type: "value", Name: s.title, NameLocation: "middle", NameGap: 30, Min: s.Min, Max: s.Max}
}

// exact returns a value's position, with the digits that a tooltip needs to recover it.
func (s scale) exact(value float64) float64 {
	switch position := s.position(value); {
	case s.Log:
		return math.Round(position*1e7) / 1e7
	case position >= 1e6:
		return math.Round(position)
	default:
		return significant(position, 6)
	}
}

func significant(value float64, digits int) float64 {
	if value == 0 {
		return 0
	}
	shift := math.Pow10(max(0, digits-1-int(math.Floor(math.Log10(math.Abs(value))))))
	return math.Round(value*shift) / shift
}

func (l *Lines) interactive() interactive {
	x, y := l.scales()
	described := interactive{Kind: "lines", X: &x, Y: &y}
	line := charts.NewLine()
	line.SetGlobalOptions(framed(l.Frame(), "axis", x.bottomAxis(), opts.YAxis{Type: "value", Min: y.Min, Max: y.Max})...)
	for _, s := range l.Series {
		data, banded := make([][]float64, len(s.Points)), s.Banded()
		for i, p := range s.Points {
			data[i] = []float64{x.exact(p.X), y.exact(p.Y)}
			if banded {
				data[i] = append(data[i], y.exact(p.Y-p.Margin), y.exact(p.Y+p.Margin), significant(p.Margin, 4))
			}
		}
		symbol, size := shapes[s.Style.shape()].symbol, 7
		if s.Style.Shape == Ring {
			symbol, size = "path://"+outline(s.Style.shape()), 17
		}
		line.AddSeries(s.Name, nil, charts.WithLineChartOpts(opts.LineChart{Symbol: symbol, SymbolSize: size, ShowSymbol: opts.Bool(s.marked())}),
			// Bare arrays are half the size of opts.LineData.
			charts.WithSeriesOpts(func(series *charts.SingleSeries) { series.Data = data }))
		described.Looks = append(described.Looks, look{Key: s.Key, Colour: s.Style.Colour, Dash: dashes[s.Style.Dash]})
	}
	described.Option = line.JSON()
	return described
}

func (r *Rows) interactive() interactive {
	x := r.scale()
	described := interactive{Kind: "rows", X: &x}
	custom := charts.NewCustom()
	custom.SetGlobalOptions(framed(r.Frame(), "item", x.bottomAxis(), opts.YAxis{Type: "category", Data: r.labels(), Inverse: opts.Bool(true)})...)
	data := make([]opts.CustomData, len(r.Rows))
	for i, row := range r.Rows {
		value := []float64{x.exact(row.Mid), float64(i)}
		for _, edge := range []float64{row.Low, row.From, row.To, row.High} {
			value = append(value, x.exact(edge))
		}
		data[i] = opts.CustomData{Name: row.Label, Value: value}
		described.Looks = append(described.Looks, look{Colour: row.Style.Colour, Text: row.Figure, Detail: row.Detail})
	}
	described.Option = custom.AddSeries(r.X.Title, data).JSON()
	return described
}

func (g *Grid) interactive() interactive {
	described := interactive{Kind: "grid"}
	heat := charts.NewHeatMap()
	heat.SetGlobalOptions(framed(g.Frame(), "item",
		opts.XAxis{Type: "category", Data: g.Columns, Position: "top"},
		opts.YAxis{Type: "category", Data: shortened(g.Rows), Inverse: opts.Bool(true)})...)
	data := make([]opts.HeatMapData, len(g.Tiles))
	for i, c := range g.Tiles {
		data[i] = opts.HeatMapData{Name: g.Rows[c.Row], Value: []float64{float64(c.Column), float64(c.Row), math.Round(100*fullShade*c.Shade) / 100}}
		described.Looks = append(described.Looks, look{Colour: c.colour(), Text: c.Text, Detail: c.Detail})
	}
	described.Option = heat.AddSeries(g.Title, data).JSON()
	return described
}
