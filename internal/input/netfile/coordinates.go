package netfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// Which two columns of a table are the positions of patches.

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

// namedCoordinates returns each pair of columns whose headings say so.
func namedCoordinates(header tabular.Row) (all []coordinates) {
	for _, names := range coordinateNames {
		var xs, ys []int
		for i, cell := range header.Cells {
			if name := tabular.Name(cell); names.x.MatchString(name) {
				xs = append(xs, i)
			} else if names.y.MatchString(name) {
				ys = append(ys, i)
			}
		}
		for k := range min(len(xs), len(ys)) {
			all = append(all, coordinates{xs[k], ys[k], names.sphere})
		}
	}
	return all
}

// places counts the rows that have both coordinates, and the different positions among them.
func (y *layout) places(c coordinates) (complete, different int) {
	seen := map[[2]string]bool{}
	for _, row := range y.body {
		if at := [2]string{row.Cell(c.x), row.Cell(c.y)}; tabular.IsNumber(at[0]) && tabular.IsNumber(at[1]) {
			complete, seen[at] = complete+1, true
		}
	}
	return complete, len(seen)
}

func (l *listing) patchReadings(t *tabular.Table, layouts []*layout) (all []reading, err error) {
	if l.Coordinates != nil {
		if err := l.findAll(layouts, l.Coordinates[0], l.Coordinates[1]); err != nil {
			return nil, err
		}
	}
	// Coordinates are numbers, so the first row is a header if it has a word above any.
	y := layouts[0]
	if last := layouts[len(layouts)-1]; last.ownHeader() && (last.wordsAboveNumbers() || len(namedCoordinates(*last.header)) > 0 || last.heading(0) == "" ||
		l.Coordinates != nil && y.find(l.Coordinates[0]) < 0) {
		y = last
	}
	propose := func(c coordinates, evidence float64, remark string) {
		columns, _ := y.describe(c.x, c.y)
		all = append(all, reading{evidence, "patches at " + columns, fmt.Sprintf("coordinates: [%d, %d]", c.x+1, c.y+1), func() error {
			if remark != "" {
				l.note("%s", remark)
			}
			return l.readPatches(t, y, c)
		}})
	}
	var named []coordinates
	if y.ownHeader() {
		named = namedCoordinates(*y.header)
	}
	switch {
	case l.Coordinates != nil:
		c := coordinates{x: y.find(l.Coordinates[0]), y: y.find(l.Coordinates[1])}
		if at := slices.IndexFunc(named, func(n coordinates) bool { return n.x == c.x && n.y == c.y || n.x == c.y && n.y == c.x }); at >= 0 {
			c = named[at]
		}
		if min(c.x, c.y) >= 0 {
			propose(c, stated, "")
		}
	case len(named) > 0:
		best, remark := y.bestCoordinates(named)
		propose(best, stated-2*clearly, remark) // an edge list may give the place of each edge
	default:
		for x := range max(0, len(y.columns)-1) {
			if evidence, possible := y.weighCoordinates(x); possible || l.Format == "patches" && y.columns[x].numeric() && y.columns[x+1].numeric() {
				propose(coordinates{x: x, y: x + 1}, evidence, "")
			}
		}
		if all == nil && l.Format == "patches" {
			return nil, l.errorf(0, "a table of patches needs two columns of numbers; set coordinates to them")
		}
	}
	return all, nil
}

// bestCoordinates takes the pair that the most rows have, and then the one that tells the most patches apart.
func (y *layout) bestCoordinates(named []coordinates) (best coordinates, remark string) {
	best = slices.MaxFunc(named, func(a, b coordinates) int {
		aComplete, aDifferent := y.places(a)
		bComplete, bDifferent := y.places(b)
		return cmp.Or(cmp.Compare(aComplete, bComplete), cmp.Compare(aDifferent, bDifferent))
	})
	if len(named) > 1 {
		remark = fmt.Sprintf("of %d pairs of coordinates, no other is more complete or finer than %q and %q; to take another, set coordinates",
			len(named), y.heading(best.x), y.heading(best.y))
	}
	return best, remark
}

// weighCoordinates returns the evidence that a column and the next are positions, which do not repeat and have like ranges.
func (y *layout) weighCoordinates(x int) (evidence float64, possible bool) {
	const (
		measured, akin, alike, first = 6, 4, 2, 2
		sparse                       = 20 // whole numbers this many times further apart than labels would be
		wider                        = 10 // than the other, at most, for a like range
	)
	a, b := &y.columns[x], &y.columns[x+1]
	complete, different := y.places(coordinates{x: x, y: x + 1})
	measure := func(p *profile) bool {
		return p.numeric() && (p.fractions > 0 || p.high-p.low > sparse*float64(p.filled) && 2*len(p.values) > p.filled)
	}
	if complete < 2 || 5*different < 4*complete || !measure(a) || !measure(b) || a.fractions+b.fractions == 0 && shared(a, b) > 0.1 {
		return 0, false
	}
	evidence = measured
	if !slices.ContainsFunc(y.columns[:x], func(p profile) bool { return measure(&p) }) {
		evidence += first
	}
	if kindred(a.heading, b.heading) {
		evidence += akin
	}
	if spanA, spanB := a.high-a.low, b.high-b.low; max(spanA, spanB) <= wider*min(spanA, spanB) {
		evidence += alike
	}
	// Each patch has one row, so a table that has other columns has one to tell them apart, and no two that are ends.
	others := slices.Delete(slices.Clone(y.columns), x, x+2)
	if len(others) > 0 && !slices.ContainsFunc(others, func(p profile) bool { return p.unique() }) ||
		len(others) > 1 && x > 1 && others[0].fractions+others[1].fractions == 0 && shared(&others[0], &others[1]) > 0 && y.flaws(0, 1).weight() == 0 {
		evidence -= measured
	}
	return evidence, true
}

// looksLikeDegrees reports whether two columns could be a region on the globe: small, and away from the origin.
func (y *layout) looksLikeDegrees(c coordinates) bool {
	a, b := y.profile(c.x), y.profile(c.y)
	extent := func(p profile) float64 { return max(math.Abs(p.low), math.Abs(p.high)) }
	away := func(p profile) bool { return 3*(p.high-p.low) < extent(p) }
	return a.fractions > 0 && b.fractions > 0 && max(extent(a), extent(b)) <= 180 && min(extent(a), extent(b)) <= 90 && (away(a) || away(b))
}
