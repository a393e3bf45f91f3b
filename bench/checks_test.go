package main

import (
	"math"
	"testing"
)

// A time counts only if the answers agree, so these checks must not pass on nothing.
func TestOnlyComparableAnswersAgree(t *testing.T) {
	reference := []float64{1, 2}
	if err := agree([]float64{1.25, 1.5}, reference, 0.5); err != nil {
		t.Error(err)
	}
	for _, other := range [][]float64{{1, 2.75}, {math.NaN(), 2}, {1}, nil} {
		if agree(other, reference, 0.5) == nil || agree(nil, other, 0.5) == nil {
			t.Errorf("%v agrees with %v, or with nothing", other, reference)
		}
	}
}

func TestEachSpecialPointOfAutoMustBeOneOfOurs(t *testing.T) {
	folds := func(values ...float64) followed { return followed{special: map[string][]float64{"LP": values}} }
	if err := foundAll("LP", folds(1, 2, 3), folds(3.05, 1), 0.1); err != nil {
		t.Error(err)
	}
	if foundAll("LP", folds(1), folds(1, 2), 0.1) == nil || foundAll("LP", folds(1), folds(), 0.1) == nil {
		t.Error("a missed fold, or a peer that found none, passes")
	}
}

// The solver's error equals its tolerance, and the ladder goes down from 1e-4 by half decades.
func TestAPeerGetsTheLoosestSettingThatIsAccurateEnough(t *testing.T) {
	solve := func(tolerance float64) ([]float64, error) { return []float64{tolerance}, nil }
	got, err := ladder(toleranceLadder).loosest([]float64{0}, 2e-6, solve)
	if err != nil || !(math.Abs(got-1e-6) < 1e-18) {
		t.Errorf("got %v and %v", got, err)
	}
	if _, err := ladder(toleranceLadder).loosest([]float64{0}, 0, solve); err == nil {
		t.Error("an accuracy that no setting reaches is reached")
	}
}

func TestTheAmplitudeIsTheDistanceFromTheMeans(t *testing.T) {
	// Two nodes lie at ±3 and ±4 from the means of two species.
	if got := amplitude([]float64{13, -4, 7, 4}, 2); !(math.Abs(got-5*math.Sqrt2) < 1e-12) {
		t.Errorf("got %v", got)
	}
}
