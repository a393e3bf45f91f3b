package probe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// The rows of coordinates.
const (
	meanRow = iota
	// mixedRow is a fixed sum of the nodes' rows, with weights that no symmetry of the network preserves.
	mixedRow
	// firstNodeRow and those after it hold each node's difference from the mean.
	firstNodeRow
)

// coordinates are those in which end states are compared, as [row][component]. A species is one
// component, and a phase two: its place on a circle. In a large network, a row averages several nodes.
type coordinates struct {
	periods []float64 // by species, or nil
	// relative is set if phases count from the first node's first phase.
	relative bool
	// speciesOf has an entry for each component.
	speciesOf []int
	species   int
	// rowOf and weights place each node in an average, and mixture has the weights of mixedRow.
	rowOf            []int
	weights, mixture []float64
}

// nodeRows returns how many rows the nodes get.
func nodeRows(nodes, species int) int {
	const mostValues, fewestRows = 768, 16 // the bins then take 4 MB
	return min(nodes, max(fewestRows, mostValues/species))
}

func newCoordinates(s Setting) *coordinates {
	c, nodes := &coordinates{periods: s.Phases, species: s.Species}, len(s.Degrees)
	c.relative = s.Phases != nil && s.Rotates()
	for species := range s.Species {
		if c.speciesOf = append(c.speciesOf, species); c.radius(species) > 0 {
			c.speciesOf = append(c.speciesOf, species)
		}
	}
	rows, rng := nodeRows(nodes, s.Species), numeric.Random(1)
	totals := make([]float64, rows)
	for node := range nodes {
		row, weight := node*rows/nodes, 1+rng.Float64()
		c.rowOf, c.weights = append(c.rowOf, firstNodeRow+row), append(c.weights, weight)
		totals[row] += weight
	}
	for node, row := range c.rowOf {
		c.weights[node] /= totals[row-firstNodeRow]
	}
	// The weights are evenly spaced, so that no two are nearly the same.
	for _, place := range rng.Perm(rows) {
		c.mixture = append(c.mixture, float64(2*place+1-rows)/float64(rows)/math.Sqrt(float64(rows)))
	}
	return c
}

func (c *coordinates) components() int { return len(c.speciesOf) }
func (c *coordinates) size() int       { return (firstNodeRow + len(c.mixture)) * c.components() }

// radius is that of a phase's circle, and 0 for any other species.
func (c *coordinates) radius(species int) float64 {
	if c.periods == nil {
		return 0
	}
	return c.periods[species] / (2 * math.Pi)
}

// set overwrites y with the coordinates of a state.
func (c *coordinates) set(y, x []float64) {
	n, origin := c.components(), 0.0
	if c.relative {
		first := slices.IndexFunc(c.periods, func(period float64) bool { return period > 0 })
		origin = x[first]
	}
	clear(y)
	for node, weight := range c.weights {
		row := y[c.rowOf[node]*n:]
		for species, v := range x[node*c.species:][:c.species] {
			if radius := c.radius(species); radius > 0 {
				sin, cos := math.Sincos((v - origin) / radius)
				row[0] += weight * radius * cos
				row, v = row[1:], radius*sin
			}
			row[0] += weight * v
			row = row[1:]
		}
	}
	mean, mixed, nodes := y[meanRow*n:][:n], y[mixedRow*n:][:n], y[firstNodeRow*n:]
	for row := range c.mixture {
		for k, v := range nodes[row*n:][:n] {
			mean[k] += v
		}
	}
	floats.Scale(1/float64(len(c.mixture)), mean)
	for row, weight := range c.mixture {
		for k := range mean {
			nodes[row*n+k] -= mean[k]
			mixed[k] += weight * nodes[row*n+k]
		}
	}
}

// pairs lists the coordinates whose covariances describe a motion. First comes each with itself. The
// others tell which nodes move together, and by way of the next component, which lead and which lag.
func (c *coordinates) pairs() (pairs [][2]int) {
	n := c.components()
	for i := range c.size() {
		pairs = append(pairs, [2]int{i, i})
	}
	for i := range c.size() {
		own, next := i%n, (i+1)%n
		if i/n >= firstNodeRow && len(c.mixture) > 1 {
			pairs = append(pairs, [2]int{i, meanRow*n + own}, [2]int{i, mixedRow*n + own}, [2]int{i, mixedRow*n + next})
		} else if i/n == meanRow {
			pairs = append(pairs, [2]int{i, next})
		}
	}
	return pairs
}
