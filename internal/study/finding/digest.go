package finding

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/internal/design"
)

// Reading is a quantity's value at one grid point.
type Reading struct {
	At design.Place
	// Value and Uncertainty are NaN if there is none.
	Value, Uncertainty float64
	Unsettled          bool
}

// MostListed is the largest number of grid points whose values are listed one by one.
const MostListed = 4

// Digest sums up a quantity over the grid, in memory that does not grow with it.
type Digest struct {
	// Of the points, some have a known value, and some of those are unsettled.
	points, known, unsettled int64
	first                    []Reading
	lowest, highest          Reading
}

// Add takes each grid point once.
func (d *Digest) Add(r Reading) {
	d.points++
	if math.IsNaN(r.Value) {
		return
	}
	r.At.Coordinates = slices.Clone(r.At.Coordinates)
	d.known++
	if r.Unsettled {
		d.unsettled++
	}
	if d.known <= MostListed {
		d.first = append(d.first, r)
	}
	if d.known == 1 || r.Value < d.lowest.Value {
		d.lowest = r
	}
	if d.known == 1 || r.Value > d.highest.Value {
		d.highest = r
	}
}

// describe gives the values of a few grid points, and the extremes of more. It returns "" if there is no value.
func (d *Digest) describe(g *design.Grid) string {
	var text string
	switch {
	case d.known == 0:
		return ""
	case d.points == 1:
		return d.lowest.describeValue()
	case d.known <= MostListed:
		text = describeReadings(g, d.first, ", ")
	case rounded(d.lowest.Value) == rounded(d.highest.Value) && d.unsettled == 0:
		text = fmt.Sprintf("%s at all %d grid points", rounded(d.lowest.Value), d.known)
	default:
		text = "lowest " + describeReadings(g, []Reading{d.lowest, d.highest}, ", highest ")
	}
	if d.known < d.points {
		text += fmt.Sprintf("; no value at %d of %d grid points", d.points-d.known, d.points)
	}
	return text
}

// rounded writes four digits. A long time reads better whole than with an exponent.
func rounded(v float64) string {
	const (
		fiveDigits   = 9999.5 // from here on, four digits need an exponent
		longestWhole = 1e7    // more digits are hard to count
	)
	size := math.Abs(v)
	if size >= fiveDigits && size < longestWhole {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.4g", v)
}

func (r Reading) describeValue() string {
	const visible = 5e-5 // a smaller relative error is below the digits shown
	text := rounded(r.Value)
	if r.Uncertainty >= visible*math.Abs(r.Value) && r.Uncertainty > 0 {
		text += fmt.Sprintf(" ± %.2g", r.Uncertainty)
	}
	if r.Unsettled {
		text += " (not converged)"
	}
	return text
}

// describeReadings names the axes only once, as in "2 at (a, b) = (0, 1), 3 at (0, 2)".
func describeReadings(g *design.Grid, readings []Reading, separator string) string {
	var names, parts []string
	for _, target := range g.Targets() {
		names = append(names, target.Name)
	}
	if g.FromThreshold() {
		names[0] = "distance"
	}
	lead := tuple(names) + " = "
	for _, r := range readings {
		part := r.describeValue() + " at " + lead + tuple(formatted("%.6g", r.At.Coordinates))
		if r.At.Back {
			part += " on the way back"
		}
		parts = append(parts, part)
		lead = ""
	}
	return strings.Join(parts, separator)
}

func tuple(items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return "(" + strings.Join(items, ", ") + ")"
}

// Coordinate is a named part of a place.
type Coordinate struct {
	Name  string
	Value float64
}

func describeCoordinates(coordinates []Coordinate) (parts []string) {
	for _, c := range coordinates {
		parts = append(parts, fmt.Sprintf("%s = %.7g", c.Name, c.Value))
	}
	return parts
}
