package model

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// community returns a system of the species x0, x1 and so on.
func community(t testing.TB, species int, rate func(i int) string) Local {
	t.Helper()
	e := Equations{Rates: map[string]string{}}
	for i := range species {
		name := fmt.Sprint("x", i)
		e.Species = append(e.Species, name)
		e.Rates[name] = rate(i)
	}
	s, err := New(e)
	if err != nil {
		t.Fatal(err)
	}
	return s.At(nil)
}

func lotkaVolterra(t testing.TB, species int) Local {
	rng := rand.New(rand.NewPCG(1, 2))
	return community(t, species, func(i int) string {
		growth := "1"
		for j := range species {
			growth += fmt.Sprintf(" - %v*x%d", rng.Float64(), j)
		}
		return fmt.Sprintf("x%d*(%s)", i, growth)
	})
}

func TestAllSpeciesOfALargeCommunityAreDensities(t *testing.T) {
	if got := lotkaVolterra(t, 40).Densities(ones); slices.Contains(got, false) {
		t.Errorf("got %v", got)
	}
}

// Each species is fed by the next. One of them is drained, which drags all before it below zero, and none after it.
func TestANegativeSpeciesDragsThoseThatItFeeds(t *testing.T) {
	const species, drained = 12, 8
	got := community(t, species, func(i int) string {
		switch i {
		case drained:
			return fmt.Sprintf("-1 - x%d", i)
		case species - 1:
			return fmt.Sprintf("1 - x%d", i)
		}
		return fmt.Sprintf("x%d - x%d", i+1, i)
	}).Densities(ones)
	for i, density := range got {
		if density != (i > drained) {
			t.Errorf("x%d is a density: %v", i, density)
		}
	}
}

func BenchmarkDensities(b *testing.B) {
	for _, species := range []int{4, 16, 32, 64} {
		l := lotkaVolterra(b, species)
		b.Run(fmt.Sprint(species), func(b *testing.B) {
			for b.Loop() {
				l.Densities(ones)
			}
		})
	}
}
