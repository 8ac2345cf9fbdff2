package report

import (
	"bytes"
	"html/template"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Lines differ in dash as well as in colour (Okabe and Ito's), so that they can be told apart in grey print.
var (
	colours = []color.Color{color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255}, color.RGBA{204, 121, 167, 255}}
	dashes  = [][]vg.Length{nil, {5, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}}
	glyphs  = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CircleGlyph{}}
	grey    = color.Gray{120}
)

// A chart is a plot in the report's style.
type chart struct{ *plot.Plot }

func newChart(x, y string) chart {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = x, y
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 9}
	p.X.Label.TextStyle.Font, p.Y.Label.TextStyle.Font = sans, sans
	sans.Size = 8
	p.X.Tick.Label.Font, p.Y.Tick.Label.Font, p.Legend.TextStyle.Font = sans, sans, sans
	p.Legend.Padding = 1
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{228}, color.Gray{228}
	p.Add(grid)
	return chart{p}
}

func (c chart) line(style int, name string, points plotter.XYs) {
	l := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colours[style], Width: 1.3, Dashes: dashes[style]}}
	if c.Add(l); name != "" {
		c.Legend.Add(name, l)
	}
}

// guide draws a thin reference line.
func (c chart) guide(name string, points ...plotter.XY) {
	l := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: grey, Width: 0.6}}
	if c.Add(l); name != "" {
		c.Legend.Add(name, l)
	}
}

func (c chart) points(style int, name string, points ...plotter.XY) {
	s := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colours[style], Radius: 2.8, Shape: glyphs[style]}}
	if c.Add(s); name != "" {
		c.Legend.Add(name, s)
	}
}

// decades labels an axis whose values are log₁₀, in whole decades. Call it after the data are added.
func decades(axis *plot.Axis) {
	axis.Min = math.Floor(axis.Min)
	axis.Max = max(math.Ceil(axis.Max), axis.Min+1)
	var ticks plot.ConstantTicks
	for exponent := axis.Min; exponent <= axis.Max; exponent++ {
		ticks = append(ticks, plot.Tick{Value: exponent, Label: strconv.FormatFloat(math.Pow10(int(exponent)), 'f', -1, 64)})
	}
	axis.Tick.Marker = ticks
}

// A figure is a chart with its caption.
type figure struct {
	Title, Caption string
	SVG            template.HTML
}

func (c chart) figure(title, caption string) figure {
	canvas := vgsvg.New(340, 230)
	c.Draw(draw.Crop(draw.New(canvas), 2, -8, 2, -4))
	var out bytes.Buffer
	_, _ = canvas.WriteTo(&out)                                           // a buffer does not fail
	svg := out.Bytes()[max(0, bytes.Index(out.Bytes(), []byte("<svg"))):] // without the XML prologue
	svg = bytes.ReplaceAll(svg, []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,sans-serif"))
	return figure{title, caption, template.HTML(svg)} //nolint:gosec // vgsvg escapes its text
}
