package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

func set(words string) map[string]bool {
	s := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		s[word] = true
	}
	return s
}

var (
	weightNames  = set("weight weights w wt wgt edgeweight value rate strength conductance probability prob flow flux")
	distanceName = regexp.MustCompile(`dist|length|cost|resistance|^(d|len|km|m|meters|metres|miles)$`)
)

func (c *column) title() string {
	switch {
	case c.name != "":
		return fmt.Sprintf("column %q", c.name)
	case c.position > 0:
		return fmt.Sprintf("column %d", c.position)
	}
	return "the table"
}

// option returns what the weight option would have to be to pick the column.
func (c *column) option() string {
	if c.name == "" && c.position > 0 {
		return strconv.Itoa(c.position)
	}
	return cmp.Or(c.name, "value")
}

func (c *column) numeric() bool { return c.cells.any(tabular.IsNumber) }

// namedColumn returns the column that the weight option names.
func (l *listing) namedColumn() (*column, error) {
	var options []string
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		options = nil
		for i := range l.columns {
			c := &l.columns[i]
			// A column without a name answers to any word for a weight or a distance.
			generic := c.name == "" && i == 0 && (weightNames[l.Weight] || l.Weight == "distance" || l.Weight == "true" || l.Weight == "3")
			if options = append(options, c.option()); same(c.option(), l.Weight) || strconv.Itoa(c.position) == l.Weight || generic {
				return c, nil
			}
		}
	}
	return nil, l.errorf(0, "there is no column or attribute %q%s", l.Weight, suggest.Hint(l.Weight, append(options, "none")))
}

// chooseColumn returns the column with the weights or distances, or nil.
func (l *listing) chooseColumn() (*column, error) {
	if l.Weight == "none" {
		return nil, nil
	} else if l.Weight != "" {
		return l.namedColumn()
	}
	var weights, distances []*column
	customary := slices.IndexFunc(l.columns, func(c column) bool { return !c.beforeEnds })
	var unused []string
	for i := range l.columns {
		c, name := &l.columns[i], tabular.Name(l.columns[i].name)
		switch {
		case c.stated || weightNames[name] && c.cells.any(func(s string) bool { return s != "" }) || c.name == "" && i == customary && c.numeric():
			weights = append(weights, c)
		case distanceName.MatchString(name) && c.numeric():
			distances = append(distances, c)
		case c.numeric() && name != "id":
			unused = append(unused, c.title())
		}
	}
	if at := slices.IndexFunc(weights, func(c *column) bool { return tabular.Name(c.name) == "weight" }); at >= 0 {
		weights = weights[at : at+1]
	}
	candidates := weights
	if len(weights) == 0 || l.Dispersal != nil && len(distances) > 0 {
		candidates = distances
	}
	switch {
	case len(candidates) == 0 && len(unused) > 0:
		l.note("not used: %s; to use one as rates, set weight", strings.Join(unused, ", "))
		return nil, nil
	case len(candidates) == 0:
		return nil, nil
	case len(candidates) > 1 && (l.Dispersal != nil || len(weights) > 1):
		return nil, l.errorf(0, "both %s and %s could be meant; set weight to one of them", candidates[0].title(), candidates[1].title())
	}
	return candidates[0], nil
}

// dropMissing leaves out the links that have no value in a column. The other columns no longer fit after it.
func (l *listing) dropMissing(c *column) {
	var kept cells
	for i, k := range l.links {
		if cell := c.cells.at(i); !tabular.IsMissing(cell) {
			l.links[kept.count] = k
			kept.add(cell)
		}
	}
	l.count(len(l.links)-kept.count, "edges with a missing value were left out")
	l.links, c.cells = l.links[:kept.count], kept
}

// values reads a column for the first links. A distance may be infinite, which is no link.
func (l *listing) values(c *column, links []link, distances bool) ([]float64, error) {
	numbers, values := tabular.InferNumbers(l.Decimal, l.separator, c.cells.all()), make([]float64, len(links))
	what := "weight"
	if distances {
		what = "distance"
	}
	for i, link := range links {
		if link.from == link.to { // it is dropped, whatever it holds
			continue
		}
		v, err := numbers.Read(c.cells.at(i))
		between := func() string {
			return fmt.Sprintf("the %s from %s to %s", what, l.labels[link.from], l.labels[link.to])
		}
		switch {
		case errors.Is(err, tabular.ErrMissing):
			return nil, l.errorf(int(link.line), "%s is missing; set skip_missing to leave out such rows, or weight to none to ignore all weights", between())
		case err != nil:
			return nil, l.errorf(int(link.line), "%s: %w", between(), err)
		case v < 0:
			return nil, l.errorf(int(link.line), "%s is negative (%g)", between(), v)
		case math.IsInf(v, 0) && !distances:
			return nil, l.errorf(int(link.line), "%s is infinite", between())
		}
		values[i] = v
	}
	return values, nil
}

// whyDistances gives the reason why a column looks like distances, or "".
func (l *listing) whyDistances(c *column) string {
	const largeRate, mostLooked = 100, 100_000
	if distanceName.MatchString(tabular.Name(c.name)) {
		return "its name"
	} else if c.stated || c.name != "" {
		return ""
	}
	values, err := l.values(c, l.links[:min(len(l.links), mostLooked)], true)
	if err != nil || len(values) == 0 {
		return ""
	}
	sorted := slices.Sorted(slices.Values(values))
	switch median := sorted[len(sorted)/2]; {
	case sorted[0] == sorted[len(sorted)-1]:
	case strings.Contains(strings.ToLower(filepath.Base(l.path)), "dist"):
		return "the file's name"
	case median >= largeRate:
		return fmt.Sprintf("the size of its values (about %.3g)", median)
	case sorted[len(sorted)-1] > 3*sorted[len(sorted)/10] && l.obeysTriangleInequality(values):
		return "the triangle inequality, which its values obey"
	}
	return ""
}

// obeysTriangleInequality reports whether there are ten triangles or more among the first links, and none breaks it.
func (l *listing) obeysTriangleInequality(values []float64) bool {
	const mostLinks, enough, rounding = 3000, 10, 1.02
	lengths := map[int32]map[int32]float64{}
	for i, link := range l.links[:min(len(l.links), mostLinks)] {
		a, b := min(link.from, link.to), max(link.from, link.to)
		if lengths[a] == nil {
			lengths[a] = map[int32]float64{}
		}
		if a != b {
			lengths[a][b] = values[i]
		}
	}
	triangles := 0
	for _, onward := range lengths {
		for b, ab := range onward {
			for c, bc := range lengths[b] {
				if ac, closed := onward[c]; closed {
					if triangles++; 2*max(ab, bc, ac) > rounding*(ab+bc+ac) {
						return false
					}
				}
			}
		}
	}
	return triangles >= enough
}
