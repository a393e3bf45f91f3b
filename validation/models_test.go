package validation

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// The models of the property tests.

// textbook is a model whose runs end on one attractor from any start in its ranges. The parameter p is swept, and q is drawn.
type textbook struct {
	species, rates []string
	p, q           [2]float64
}

var textbooks = []textbook{
	{species: []string{"x", "y"}, rates: []string{"x*(1 - x/p) - x*y/(1 + x)", "y*(x/(1 + x) - q)"}, p: [2]float64{0.2, 9}, q: [2]float64{0.25, 0.4}},
	{species: []string{"u", "v"}, rates: []string{"q - (p + 1)*u + u^2*v", "p*u - u^2*v"}, p: [2]float64{1, 7}, q: [2]float64{0.7, 1.5}},
	{species: []string{"x", "y"}, rates: []string{"x*(1 - x - p*y)", "y*(1 - y - q*x)"}, p: [2]float64{0.3, 2}, q: [2]float64{0.2, 0.8}},
	{species: []string{"s", "i", "r"}, rates: []string{"q*r - p*s*i", "p*s*i - i", "i - q*r"}, p: [2]float64{0.2, 5}, q: [2]float64{0.1, 1}},
	{species: []string{"v", "w"}, rates: []string{"v - v^3/3 - w + p", "q*(v + 0.7 - 0.8*w)"}, p: [2]float64{0.05, 1}, q: [2]float64{0.05, 0.2}},
	{species: []string{"x", "y", "z"}, rates: []string{"p/(1 + z^4) - x", "p/(1 + x^4) - y", "p/(1 + y^4) - q*z"}, p: [2]float64{0.8, 8}, q: [2]float64{0.7, 1.4}},
}

// families draw the equations too. Theory gives each of their members one attractor, however its rates are spread.
var families = []func(*rand.Rand) textbook{drawFoodWeb, drawReactions}

// drawModel takes the textbooks and the families in turn.
func drawModel(rng *rand.Rand, seed int) textbook {
	k := seed % (len(textbooks) + len(families))
	if k < len(textbooks) {
		return textbooks[k]
	}
	return families[k-len(textbooks)](rng)
}

func drawSpecies(rng *rand.Rand) []string { return []string{"a", "b", "c", "d", "e"}[:3+rng.IntN(3)] }

// drawRate spreads them evenly over so many decades about 1.
func drawRate(rng *rand.Rand, decades float64) float64 {
	return math.Pow(10, decades*(rng.Float64()-0.5))
}

// drawFoodWeb returns Lotka and Volterra's equations, with self-limitation and an antisymmetric matrix of predation.
// They have a Lyapunov function (Goh 1977), and some species may die out.
func drawFoodWeb(rng *rand.Rand) textbook {
	m := textbook{species: drawSpecies(rng), p: [2]float64{0.3, 4}, q: [2]float64{0.5, 1.5}}
	growth := []string{"p - q*a"}
	for i, predator := range m.species[1:] {
		growth = append(growth, fmt.Sprintf("-%.3f - %.3f*%s", 0.05+rng.Float64()/4, 0.1+rng.Float64(), predator))
		for k, prey := range m.species[:i+1] {
			if k == i || rng.IntN(2) == 0 {
				attack := 0.3 + rng.Float64()
				growth[k] += fmt.Sprintf(" - %.3f*%s", attack, predator)
				growth[i+1] += fmt.Sprintf(" + %.3f*%s", attack, prey)
			}
		}
	}
	for i, name := range m.species {
		m.rates = append(m.rates, fmt.Sprintf("%.4f*%s*(%s)", drawRate(rng, 2), name, growth[i]))
	}
	return m
}

// drawReactions returns a chain of reversible reactions with mass action, some of which take two molecules. They are in
// detailed balance, and so have one stable state for each value of their total (Horn and Jackson 1972).
func drawReactions(rng *rand.Rand) textbook {
	m := textbook{species: drawSpecies(rng), p: [2]float64{0.3, 4}, q: [2]float64{0.5, 1.5}}
	terms := make([][]string, len(m.species))
	for i, product := range m.species[1:] {
		molecules, forward := 1+rng.IntN(2), []string{"p", "q", "1", "2"}[i]
		flux := fmt.Sprintf("%.4f*(%s*%s^%d - %s)", drawRate(rng, 4), forward, m.species[i], molecules, product)
		terms[i] = append(terms[i], fmt.Sprintf("-%d*%s", molecules, flux))
		terms[i+1] = append(terms[i+1], "+"+flux)
	}
	for _, own := range terms {
		m.rates = append(m.rates, "0 "+strings.Join(own, " "))
	}
	return m
}
