package timeseries

import (
	"math"
	"testing"
)

// Bin k is a cubic B-spline about the time (k−1) × width. It keeps a line, and adds width²/3 to a square.
func TestHistoryHoldsSplineAveragesAfterWidening(t *testing.T) {
	const samples, spacing = 20000, 0.25
	var h History
	for i := range samples {
		time := float64(i) * spacing
		h.Add(time, spacing, []float64{time, time * time})
	}
	first, end := h.Window(0)
	width := h.Width()
	if end < maxBins/2 || end > maxBins || first != splineCells-1 {
		t.Fatalf("the window has the bins %d to %d", first, end)
	}
	lines, squares := h.Series(0, first, end), h.Series(1, first, end)
	for k := range lines {
		centre := float64(first+k-1) * width
		square := centre*centre + width*width/3
		if !(math.Abs(lines[k]-centre) < 1e-10*centre && math.Abs(squares[k]-square) < 1e-10*square) {
			t.Errorf("bin %d holds %v and %v, want %v and %v", first+k, lines[k], squares[k], centre, square)
		}
	}
	if later, _ := h.Window(1000); float64(later-splineCells+2)*width < 1000 {
		t.Errorf("bin %d begins more than a cell before the window", later)
	}
}

// The spline passes sinc⁴(ω width/2) of an oscillation.
func TestHistoryFiltersAnOscillation(t *testing.T) {
	for _, frequency := range []float64{0.01, 0.07, 0.3} {
		var h History
		for i := range 6000 {
			h.Add(float64(i), 1, []float64{math.Cos(frequency * float64(i))})
		}
		first, end := h.Window(0)
		half := frequency * h.Width() / 2
		for k, got := range h.Series(0, first, end) {
			want := math.Pow(math.Sin(half)/half, 4) * math.Cos(frequency*float64(first+k-1)*h.Width())
			if !(math.Abs(got-want) < 1e-8) {
				t.Fatalf("at the frequency %v bin %d holds %v, want %v", frequency, first+k, got, want)
			}
		}
	}
}
