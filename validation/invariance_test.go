package validation

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// Some facts need no reference. The answer may not change with the units of species or time, the order of nodes or
// species, the way in which the same system is written, the stepper, or copies of the network laid side by side.

var (
	invarianceSeeds = flag.Int("invariance", len(textbooks)+len(families), "how many random systems to test for invariances")
	invarianceFirst = flag.Int("invariance-from", 0, "the first seed of those")
)

// system is a model on a network, and how it is written down.
type system struct {
	textbook
	values   []float64 // of p
	q        float64
	mobility float64
	edges    [][2]int
	start    [][]float64 // by node and species
	// units multiplies each species, and pace the rates.
	units []float64
	pace  float64

	speciesOrder, nodeOrder []int
	perNode, neighbours     bool
	method                  string
	// forcing is "", or how the time of a seasonal q is written.
	forcing string
}

func drawSystem(rng *rand.Rand, model textbook) system {
	between := func(r [2]float64) float64 { return r[0] + rng.Float64()*(r[1]-r[0]) }
	nodes, species := 2+rng.IntN(3), len(model.species)
	s := system{
		textbook: model, q: between(model.q), mobility: 1 + rng.Float64(), units: slices.Repeat([]float64{1}, species), pace: 1, method: "auto",
		values: []float64{model.p[0], model.p[1] * between([2]float64{0.9, 1})},
	}
	for node := range nodes {
		s.nodeOrder = append(s.nodeOrder, node)
		s.start = append(s.start, nil)
		for range species {
			s.start[node] = append(s.start[node], between([2]float64{0.2, 0.6}))
		}
		if node > 0 {
			s.edges = append(s.edges, [2]int{rng.IntN(node), node})
		}
	}
	for i := range species {
		s.speciesOrder = append(s.speciesOrder, i)
	}
	return s
}

var name = regexp.MustCompile(`[a-z]+`)

func (s system) rate(i int) string {
	rate := name.ReplaceAllStringFunc(s.rates[i], func(word string) string {
		if k := slices.Index(s.species, word); k >= 0 {
			return fmt.Sprintf("(%s/%g)", word, s.units[k])
		}
		if word == "q" && s.forcing != "" {
			return "(q*(1 + 0.1*sin(q*" + s.forcing + ")))"
		}
		return word
	})
	rate = fmt.Sprintf("%g*(%s)", s.units[i]*s.pace, rate)
	if s.neighbours {
		return fmt.Sprintf("%s + %g*neighbours(other(%s) - %[3]s)", rate, s.mobility*s.pace, s.species[i])
	}
	return fmt.Sprintf("%s + %g*laplacian(%s)", rate, s.mobility*s.pace, s.species[i])
}

func (s system) text() string {
	var species, rates, starts, observed, labels, edges []string
	for _, i := range s.speciesOrder {
		var byNode []string
		for node, x := range s.start {
			byNode = append(byNode, fmt.Sprintf("n%d: %g", node, x[i]*s.units[i]))
		}
		species = append(species, s.species[i])
		rates = append(rates, fmt.Sprintf("%s: %q", s.species[i], s.rate(i)))
		starts = append(starts, fmt.Sprintf("%s: {%s}", s.species[i], strings.Join(byNode, ", ")))
		observed = append(observed, fmt.Sprintf("all_%s: mean(%[1]s)", s.species[i]))
	}
	if s.forcing == "clock" {
		species, rates, starts = append(species, "clock"), append(rates, "clock: 1"), append(starts, "clock: 0")
	}
	for _, node := range s.nodeOrder {
		labels = append(labels, fmt.Sprint("n", node))
	}
	for _, e := range s.edges {
		edges = append(edges, fmt.Sprint(1+slices.Index(s.nodeOrder, e[0]), " ", 1+slices.Index(s.nodeOrder, e[1])))
	}
	join := func(parts []string) string { return strings.Join(parts, ", ") }
	text := fmt.Sprintf("model: {species: [%s], parameters: {p: 1, q: %g}, equations: {%s}}\n", join(species), s.q, join(rates)) +
		fmt.Sprintf("network: {labels: [%s], edges: %q}\nstart: {kind: values, %s}\n", join(labels), join(edges), join(starts)) +
		fmt.Sprintf("observe: {%s}\nintegrate: {method: %s}\n", join(observed), s.method) +
		fmt.Sprintf("sweep: {p: %s}\n", strings.ReplaceAll(fmt.Sprint(s.values), " ", ", "))
	if s.perNode {
		text += "per_node: {q: q*(index >= 0)}\n"
	}
	return text
}

// rewritings each give the same system in another form.
var rewritings = map[string]func(s *system, rng *rand.Rand){
	"units": func(s *system, rng *rand.Rand) {
		s.units, s.pace = slices.Clone(s.units), math.Pow(10, float64(rng.IntN(13)-6))
		for i := range s.units {
			s.units[i] = math.Pow(10, float64(rng.IntN(25)-12))
		}
	},
	"order": func(s *system, rng *rand.Rand) {
		s.speciesOrder, s.nodeOrder = rng.Perm(len(s.species)), rng.Perm(len(s.start))
	},
	"per_node":   func(s *system, _ *rand.Rand) { s.perNode = true },
	"neighbours": func(s *system, _ *rand.Rand) { s.neighbours = true },
	"rk4":        func(s *system, _ *rand.Rand) { s.method = "rk4" },
	"stiff":      func(s *system, _ *rand.Rand) { s.method = "stiff" },
}

// sideBySide adds a copy of the network.
func (s system) sideBySide() system {
	nodes := len(s.start)
	s.start, s.edges, s.nodeOrder = slices.Concat(s.start, s.start), slices.Clone(s.edges), slices.Clone(s.nodeOrder)
	for _, e := range s.edges {
		s.edges = append(s.edges, [2]int{e[0] + nodes, e[1] + nodes})
	}
	for node := range nodes {
		s.nodeOrder = append(s.nodeOrder, nodes+node)
	}
	return s
}

// outcome is a system's tables.
type outcome struct {
	system
	dir string
}

func (s system) run(t *testing.T) outcome {
	t.Helper()
	return outcome{s, sweeptest.Run(t, sweeptest.Write(t, "sweep.yaml", s.text()))}
}

// agreeInRuns compares the runs within their errors. With exponents, those are compared too.
func agreeInRuns(t *testing.T, got, want outcome, exponents bool) {
	t.Helper()
	const rounding = 1e-8
	rows := sweeptest.Table(t, got.dir, "bifurcation")
	for k, w := range sweeptest.Table(t, want.dir, "bifurcation") {
		g := rows[k]
		if g["status"] != "ok" || w["status"] != "ok" || exponents && g["attractor"] != w["attractor"] {
			t.Errorf("at p = %s, got %s %s (%s), want %s %s (%s)", w["p"], g["status"], g["attractor"], g["message"], w["status"], w["attractor"], w["message"])
			continue
		}
		compare := func(value, errorColumn string, unit float64) {
			sweeptest.Near(t, value+" at p = "+w["p"], g.Number(value)/unit, w.Number(value), g.Number(errorColumn)/unit+w.Number(errorColumn)+rounding)
		}
		for i, species := range want.species {
			compare("all_"+species+"_mean", "all_"+species+"_error", got.units[i])
		}
		if exponents && g["leading_exponent"] != "" && w["leading_exponent"] != "" { // a stiff step may not resolve it
			compare("leading_exponent", "leading_exponent_error", got.pace)
		}
	}
}

func agreeInAnalysis(t *testing.T, got, want outcome) {
	t.Helper()
	for table, column := range map[string]string{"critical_modes": "growth_rate", "thresholds": "threshold"} {
		g, w := sweeptest.Rows(t, got.dir, table), sweeptest.Rows(t, want.dir, table)
		if len(g) != len(w) {
			t.Errorf("got %v, want %v", g, w)
			continue
		}
		unit := 1.0
		if column == "growth_rate" {
			unit = got.pace
		}
		for k := range w {
			sweeptest.Near(t, column, g[k].Number(column)/unit, w[k].Number(column), 1e-8)
		}
	}
}

func TestAnswersDoNotDependOnHowASystemIsWritten(t *testing.T) {
	t.Parallel()
	for seed := *invarianceFirst; seed < *invarianceFirst+*invarianceSeeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(seed), 1))
			plain := drawSystem(rng, drawModel(rng, seed))
			want := plain.run(t)
			check := func(name string, s system, compare func(t *testing.T)) {
				t.Run(name, func(t *testing.T) {
					compare(t)
					if t.Failed() {
						t.Log(s.text())
					}
				})
			}
			for name, rewrite := range rewritings {
				s := plain
				rewrite(&s, rand.New(rand.NewPCG(uint64(seed), 2)))
				check(name, s, func(t *testing.T) {
					got := s.run(t)
					agreeInRuns(t, got, want, true)
					agreeInAnalysis(t, got, want)
				})
			}
			// Two copies of a cycle may drift in phase, so they have other exponents.
			copies := plain.sideBySide()
			check("copies", copies, func(t *testing.T) {
				got := copies.run(t)
				agreeInRuns(t, got, want, false)
				agreeInAnalysis(t, got, want)
			})
			timed, clocked := plain, plain
			if *invarianceSeeds <= len(textbooks)+len(families) { // a forced cycle may be a torus, which takes long
				timed.values, clocked.values = plain.values[:1], plain.values[:1]
			}
			timed.forcing, clocked.forcing = "t", "clock"
			check("clock", clocked, func(t *testing.T) { agreeInRuns(t, clocked.run(t), timed.run(t), true) })
		})
	}
}
