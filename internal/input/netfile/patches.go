package netfile

import (
	"cmp"
	"math"
	"regexp"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/input/tabular"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// Dispersal turns a distance into a rate.
type Dispersal struct {
	Kind string // exponential, gaussian or threshold
	// Cutoff is the longest link, or 0 for no limit.
	Scale, Cutoff float64
}

func (d *Dispersal) weight(distance float64) float64 {
	switch x := distance / d.Scale; {
	case d.Cutoff > 0 && distance > d.Cutoff:
		return 0
	case d.Kind == "exponential":
		return math.Exp(-x)
	case d.Kind == "gaussian":
		return math.Exp(-x * x / 2)
	}
	return 1
}

const earthRadius = 6371.0088 // the mean, in km

// patches holds points in space. On a sphere they are three-dimensional, so that chords bound arcs.
type patches struct {
	points [][3]float64
	sphere bool
}

func (p *patches) distance(i, j int) float64 {
	a, b := p.points[i], p.points[j]
	chord := math.Sqrt((a[0]-b[0])*(a[0]-b[0]) + (a[1]-b[1])*(a[1]-b[1]) + (a[2]-b[2])*(a[2]-b[2]))
	if p.sphere {
		return 2 * earthRadius * math.Asin(min(1, chord/(2*earthRadius)))
	}
	return chord
}

type coordinates struct {
	x, y   int
	sphere bool
}

var coordinateNames = []struct {
	x, y   *regexp.Regexp
	sphere bool
}{
	{regexp.MustCompile(`^(decimal)?(lon|long|lng|longitude)(dd|deg)?$`), regexp.MustCompile(`^(decimal)?(lat|latitude)(dd|deg)?$`), true},
	{regexp.MustCompile(`^((point|coord|coords|utm)?x(coord|coordinate|m|km|utm)?|(utm)?(easting|east))$`),
		regexp.MustCompile(`^((point|coord|coords|utm)?y(coord|coordinate|m|km|utm)?|(utm)?(northing|north))$`), false},
}

func coordinateColumns(header tabular.Row) (coordinates, bool) {
	find := func(pattern *regexp.Regexp) int {
		return slices.IndexFunc(header.Cells, func(cell string) bool { return pattern.MatchString(tabular.Name(cell)) })
	}
	for _, names := range coordinateNames {
		if c := (coordinates{find(names.x), find(names.y), names.sphere}); c.x >= 0 && c.y >= 0 {
			return c, true
		}
	}
	return coordinates{}, false
}

func (l *listing) readPatches(rows []tabular.Row) error {
	header, rows := rows[0], rows[1:]
	if widest(rows) == len(header.Cells)+1 && len(rows[0].Cells) == widest(rows) && rows[0].Cell(0) == "1" && l.separator == ' ' {
		header.Cells = append([]string{""}, header.Cells...) // R leaves out the heading of its row names
	}
	c, _ := coordinateColumns(header)
	l.Format, l.patches = "patches", &patches{sphere: c.sphere}
	numbers := tabular.InferNumbers(l.Decimal, l.separator, func(yield func(string) bool) {
		for i := 0; i < len(rows) && yield(rows[i].Cell(c.x)) && yield(rows[i].Cell(c.y)); {
			i++
		}
	})
	for _, row := range rows {
		if len(row.Cells) > len(header.Cells) {
			return l.errorf(row.Line, "this row has %d fields and the header has %d", len(row.Cells), len(header.Cells))
		}
		if name := tabular.Name(row.Cell(0)); name == "total" || name == "sum" {
			return l.errorf(row.Line, "this looks like a row of totals, not a patch; delete or rename it")
		}
		var at [2]float64
		for k, column := range []int{c.x, c.y} {
			var err error
			if at[k], err = numbers.Read(row.Cell(column)); err != nil {
				return l.errorf(row.Line, "%s: %w", header.Cells[column], err)
			} else if limit := [2]float64{360, 90}[k]; math.IsInf(at[k], 0) || c.sphere && math.Abs(at[k]) > limit {
				return l.errorf(row.Line, "%s: %g is out of range", header.Cells[column], at[k])
			}
		}
		point := [3]float64{at[0], at[1]}
		if lon, lat := at[0]*math.Pi/180, at[1]*math.Pi/180; c.sphere {
			point = [3]float64{earthRadius * math.Cos(lat) * math.Cos(lon), earthRadius * math.Cos(lat) * math.Sin(lon), earthRadius * math.Sin(lat)}
		}
		l.patches.points = append(l.patches.points, point)
	}
	unit := "straight, in their own unit"
	if c.sphere {
		unit = "along great circles, in km"
	}
	l.note("the coordinates are %q and %q; distances are %s", header.Cells[c.x], header.Cells[c.y], unit)
	return l.labelPatches(header, rows, c)
}

var labelName = regexp.MustCompile(`(id|name|label|site|patch|node|code)$`)

// labelPatches takes the first column that is named like a label, or holds text, and tells the patches apart.
func (l *listing) labelPatches(header tabular.Row, rows []tabular.Row, c coordinates) error {
	if err := l.numbered(len(rows), header.Line); err != nil {
		return err
	}
	for column, heading := range header.Cells {
		wanted := labelName.MatchString(tabular.Name(heading)) || !tabular.IsNumber(rows[0].Cell(column))
		if l.Label != "" {
			wanted = l.labelRank(heading) == 0
		}
		if !wanted || column == c.x || column == c.y {
			continue
		}
		labels, lines := make([]string, 0, len(rows)), map[string]int{"": header.Line}
		for _, row := range rows {
			if first, taken := lines[row.Cell(column)]; taken && l.Label != "" {
				return l.errorf(row.Line, "the label %q is empty, or also on line %d", row.Cell(column), first)
			} else if taken {
				l.note("column %q does not tell the patches apart (line %d)", heading, row.Line)
				break
			}
			labels, lines[row.Cell(column)] = append(labels, row.Cell(column)), row.Line
		}
		if len(labels) == len(rows) {
			l.note("column %q holds the labels", heading)
			l.labels = labels
			return nil
		}
	}
	if l.Label != "" {
		return l.errorf(header.Line, "there is no column %q%s", l.Label, suggest.Hint(l.Label, header.Cells))
	}
	return nil
}

// linkPatches sweeps along the widest coordinate, so that it looks only at pairs
// that might be within the cutoff. It counts them before it keeps them.
func (l *listing) linkPatches() (engine.Graph, error) {
	points, axis, widest := l.patches.points, 0, 0.0
	for k := range 3 {
		along := func(a, b [3]float64) int { return cmp.Compare(a[k], b[k]) }
		if width := slices.MaxFunc(points, along)[k] - slices.MinFunc(points, along)[k]; width > widest {
			axis, widest = k, width
		}
	}
	order := numeric.Rising(len(points), func(i int) float64 { return points[i][axis] })
	reach := cmp.Or(l.Dispersal.Cutoff, 750*l.Dispersal.Scale) // beyond which even e^-x is zero
	pairs := func(yield func(engine.Edge, float64) bool) {
		for k, i := range order {
			for _, j := range order[k+1:] {
				if points[j][axis]-points[i][axis] > reach {
					break
				}
				if w := l.Dispersal.weight(l.patches.distance(i, j)); w > 0 && !yield(engine.Edge{From: i, To: j}, w) {
					return
				}
			}
		}
	}
	g, count := engine.Graph{Labels: l.labels, Weights: []float64{}}, 0
	for range pairs {
		if count++; count > engine.MaxEdges {
			return g, l.errorf(0, "this would link more than the limit of %d pairs; give dispersal a shorter cutoff", engine.MaxEdges)
		}
	}
	for edge, weight := range pairs {
		g.Edges, g.Weights = append(g.Edges, edge), append(g.Weights, weight)
	}
	return g, nil
}
