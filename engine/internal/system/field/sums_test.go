package field_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// flows holds the weight of the edge from j to i at [i][j].
type flows [][]float64

// randomFlows returns a network, and the same as a matrix. Some nodes may have no edges.
func randomFlows(t *testing.T, rng *rand.Rand, nodes int, directed, weighted bool) (*graph.Network, flows) {
	t.Helper()
	a, labels := make(flows, nodes), make([]string, nodes)
	for i := range a {
		a[i], labels[i] = make([]float64, nodes), strconv.Itoa(i)
	}
	var edges []graph.Edge
	var weights []float64
	for i := range nodes {
		for j := range nodes {
			if i == j || !directed && j > i || rng.IntN(3) > 0 {
				continue
			}
			edges = append(edges, graph.Edge{From: j, To: i})
			a[i][j] = 1
			if weighted {
				a[i][j] = math.Exp(rng.NormFloat64())
				weights = append(weights, a[i][j])
			}
			if !directed {
				a[j][i] = a[i][j]
			}
		}
	}
	n, err := graph.New(labels, edges, weights, directed)
	if err != nil {
		t.Fatal(err)
	}
	return n, a
}

func (a flows) degree(i int) (outflow float64) {
	for j := range a {
		outflow += a[j][i]
	}
	return outflow
}

func (a flows) neighbours(i int, of func(j int) float64) (sum float64) {
	for j, weight := range a[i] {
		sum += weight * of(j)
	}
	return sum
}

func (a flows) laplacian(i int, of func(j int) float64) float64 {
	return a.neighbours(i, of) - a.degree(i)*of(i)
}

// patches is a state on two layers, at the time 0.7 and with the parameter d = 0.3.
type patches struct {
	main, air flows
	area, x   []float64
}

const time, d = 0.7, 0.3

func (p patches) u(i int) float64 { return p.x[2*i] }
func (p patches) v(i int) float64 { return p.x[2*i+1] }

// ratesOfV holds formulas, each with the sum that it stands for. The rate of u is always 1 − uv + d laplacian(u).
var ratesOfV = map[string]func(p patches, i int) float64{
	"u - v^2 + 2*laplacian(v)": func(p patches, i int) float64 {
		return p.u(i) - p.v(i)*p.v(i) + 2*p.main.laplacian(i, p.v)
	},
	"u*laplacian(u*v, air)": func(p patches, i int) float64 {
		return p.u(i) * p.air.laplacian(i, func(j int) float64 { return p.u(j) * p.v(j) })
	},
	"laplacian(v/area) + index*v - degree*cos(t*u)": func(p patches, i int) float64 {
		moved := p.main.laplacian(i, func(j int) float64 { return p.v(j) / p.area[j] })
		return moved + float64(i)*p.v(i) - p.main.degree(i)*math.Cos(time*p.u(i))
	},
	"laplacian(laplacian(v^2, air))": func(p patches, i int) float64 {
		return p.main.laplacian(i, func(j int) float64 {
			return p.air.laplacian(j, func(k int) float64 { return p.v(k) * p.v(k) })
		})
	},
	"neighbours(sin(other(v) - v + d), air)": func(p patches, i int) float64 {
		return p.air.neighbours(i, func(j int) float64 { return math.Sin(p.v(j) - p.v(i) + d) })
	},
	"neighbours(other(u*area)/(v + other(v)))": func(p patches, i int) float64 {
		return p.main.neighbours(i, func(j int) float64 { return p.u(j) * p.area[j] / (p.v(i) + p.v(j)) })
	},
	"tanh(neighbours(u*other(laplacian(v, air))))": func(p patches, i int) float64 {
		return math.Tanh(p.main.neighbours(i, func(j int) float64 { return p.u(i) * p.air.laplacian(j, p.v) }))
	},
}

// onRandomPatches visits each formula on networks of each kind. The rates that it passes are the sums, written out.
func onRandomPatches(t *testing.T, visit func(t *testing.T, f *field.Field, x []float64, rates func() []float64)) {
	for formula, rateOfV := range ratesOfV {
		t.Run(formula, func(t *testing.T) {
			system, err := model.New(model.Equations{
				Species: []string{"u", "v"}, Parameters: []string{"d"}, Layers: []string{"air"}, Data: []string{"area"},
				Rates: map[string]string{"u": "1 - u*v", "v": formula}, Diffusion: map[string]string{"u": "d"},
			})
			if err != nil {
				t.Fatal(err)
			}
			rng := rand.New(rand.NewPCG(1, 2))
			for trial := range 16 {
				var p patches
				var network, air *graph.Network
				nodes := 1 + rng.IntN(9)
				network, p.main = randomFlows(t, rng, nodes, trial&1 > 0, trial&2 > 0)
				air, p.air = randomFlows(t, rng, nodes, trial&4 > 0, trial&8 > 0)
				for range nodes {
					p.area = append(p.area, 0.5+rng.Float64())
					p.x = append(p.x, 0.5+rng.Float64(), 0.5+rng.Float64())
				}
				network.Layers = map[string]*graph.Network{"air": air}
				network.Data = map[string][]float64{"area": p.area}
				f, err := field.New(system, network, []float64{d}, 0)
				if err != nil {
					t.Fatal(err)
				}
				visit(t, f.At(time), p.x, func() (rates []float64) {
					for i := range nodes {
						rates = append(rates, 1-p.u(i)*p.v(i)+d*p.main.laplacian(i, p.u), rateOfV(p, i))
					}
					return rates
				})
			}
		})
	}
}

func TestRatesAreTheSumsWrittenOut(t *testing.T) {
	onRandomPatches(t, func(t *testing.T, f *field.Field, x []float64, rates func() []float64) {
		got := f.Rates(x)
		for i, want := range rates() {
			if !(math.Abs(got[i]-want) <= 1e-12*(1+math.Abs(want))) {
				t.Fatalf("rate %d is %v, want %v", i, got[i], want)
			}
		}
	})
}

func TestTheJacobianIsTheDifferenceOfThoseSums(t *testing.T) {
	const step = 1e-6
	onRandomPatches(t, func(t *testing.T, f *field.Field, x []float64, rates func() []float64) {
		jacobian := f.Jacobian(x).Dense()
		for j, value := range x {
			x[j] = value + step
			above := rates()
			x[j] = value - step
			below := rates()
			x[j] = value
			for i := range x {
				want := (above[i] - below[i]) / (2 * step)
				if got := jacobian[i][j]; !(math.Abs(got-want) <= 1e-6*(1+math.Abs(want))) {
					t.Fatalf("the entry %d, %d is %v, want %v", i, j, got, want)
				}
			}
		}
	})
}
