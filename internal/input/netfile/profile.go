package netfile

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// layout is the first rows of a table, with or without a header, and what each column holds.
type layout struct {
	// header is nil if there is none. Its Line is 0 if it stands in a comment.
	header *tabular.Row
	// body is the rows after it, and full those of them that have more than one cell.
	body, full []tabular.Row
	columns    []profile
}

// profile describes a column's cells.
type profile struct {
	heading string
	values  map[string]bool
	// filled counts the cells with a value. Of those, so many are numbers, not whole, and one more than the cell above.
	filled, numbers, fractions, steps int
	low, high                         float64
}

func newLayout(header *tabular.Row, body []tabular.Row) *layout {
	const mostColumns = 24 // that may hold ends or coordinates, unless a heading or an option says so
	y := &layout{header: header, body: body}
	for _, row := range body {
		if len(row.Cells) > 1 && (header == nil || row.Cells[0] != header.Cell(0) || row.Cells[1] != header.Cell(1) || header.Cell(0) == "") {
			y.full = append(y.full, row)
		}
	}
	for i := range min(widest(y.full), mostColumns) {
		y.columns = append(y.columns, y.profile(i))
	}
	return y
}

func (y *layout) heading(column int) string {
	if y.header == nil {
		return ""
	}
	return y.header.Cell(column)
}

func (y *layout) profile(column int) profile {
	p, before := profile{heading: y.heading(column), values: map[string]bool{}, low: math.Inf(1), high: math.Inf(-1)}, math.NaN()
	for _, row := range y.full {
		cell := row.Cell(column)
		if tabular.IsMissing(cell) {
			continue
		}
		p.filled, p.values[cell] = p.filled+1, true
		v, isNumber := tabular.Number(cell)
		if !isNumber { // e17 counts as 17 does
			var err error
			if v, err = strconv.ParseFloat(cell[len(strings.TrimRightFunc(cell, unicode.IsDigit)):], 64); err != nil {
				v = math.NaN()
			}
		} else if p.numbers, p.low, p.high = p.numbers+1, min(p.low, v), max(p.high, v); v != math.Trunc(v) {
			p.fractions++
		}
		if v == before+1 {
			p.steps++
		}
		before = v
	}
	return p
}

func (p *profile) numeric() bool { return p.filled > 0 && p.numbers == p.filled }
func (p *profile) words() bool   { return p.numbers < p.filled }
func (p *profile) unique() bool  { return len(p.values) == p.filled }

// counts reports whether it goes up by one from row to row, but for a gap here and there.
func (p *profile) counts() bool { return p.filled >= 3 && p.unique() && 3*p.steps >= 2*(p.filled-1) }

// shared returns the share of two columns' values that are in both.
func shared(a, b *profile) float64 {
	both := 0
	for v := range a.values {
		if b.values[v] {
			both++
		}
	}
	return float64(both) / float64(max(1, len(a.values)+len(b.values)-both))
}

// shape reduces a label to its kinds of character, so that Pond12 and Marsh3 are alike.
func shape(label string) string {
	var kinds []rune
	for _, r := range label {
		switch {
		case unicode.IsUpper(r):
			r = 'A'
		case unicode.IsLetter(r):
			r = 'a'
		case unicode.IsDigit(r):
			r = '9'
		}
		if len(kinds) == 0 || kinds[len(kinds)-1] != r {
			kinds = append(kinds, r)
		}
	}
	return string(kinds)
}

// kindred reports whether two headings have one stem, as patch_a and patch_b have, or IN_FID and NEAR_FID.
func kindred(a, b string) bool {
	const shortestStem = 3
	a, b = tabular.Name(a), tabular.Name(b)
	return a != b && min(len(a), len(b)) > shortestStem && (a[:len(a)-1] == b[:len(b)-1] || a[len(a)-shortestStem:] == b[len(b)-shortestStem:])
}

// numberedAlike reports whether all labels of two columns have one shape with a number in it, as P1 and P12 have.
func numberedAlike(a, b *profile) bool {
	shapes := map[string]bool{}
	for _, p := range []*profile{a, b} {
		for label := range p.values {
			if shapes[shape(label)] = true; len(shapes) > 1 || !strings.Contains(shape(label), "9") {
				return false
			}
		}
	}
	return true
}

func (y *layout) zeros(column int) (count int) {
	for _, row := range y.full {
		if row.Cell(column) == "0" {
			count++
		}
	}
	return count
}
