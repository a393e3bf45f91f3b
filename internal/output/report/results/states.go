package results

import (
	"math"

	"github.com/turingsweep/turingsweep/internal/study/tables"
)

// NamedStates is how many of the commonest states a figure tells apart.
const NamedStates = 5

// The kinds of share that follow those of the named states.
const (
	RarerStates = NamedStates + iota
	NoState
	shareKinds
)

// StateShares sums up the states table over some grid points and networks.
type StateShares struct {
	counts         [shareKinds]float64
	runs           float64
	places, states float64
}

// Share returns that of the runs which reached the state of that rank, the RarerStates or NoState. It is NaN without runs.
func (s *StateShares) Share(kind int) float64 { return s.counts[kind] / s.runs }

// States returns the mean number of states at a grid point.
func (s *StateShares) States() float64 { return s.states / s.places }

func (s *StateShares) add(e EndState, opens bool) {
	s.counts[e.Kind()] += e.Count
	if s.runs += e.Count; e.Kind() != NoState {
		s.states++
	}
	if opens {
		s.places++
	}
}

// EndState is a row of the states table.
type EndState struct {
	// Rank is NaN for runs that reached no state.
	Rank, Count, Share, Low, High float64
	// Values holds the amplitude or the observable in its place, and then each species' mean.
	Values []float64
	// X and Y are its positions on the axes.
	X, Y int
	Back bool
}

// Kind returns which share the row belongs to.
func (e EndState) Kind() int {
	if math.IsNaN(e.Rank) {
		return NoState
	}
	return min(int(e.Rank), RarerStates)
}

// States is what the measure of that name found.
type States struct {
	// Rows holds those of the table, or a random selection of them. First holds its first rows.
	Rows, First []EndState
	// Networks has the shares on each of the first networks.
	Networks []StateShares
	// Stateless is set if some run reached no state.
	Stateless bool

	columns int
	cells   []StateShares
}

// At returns the shares at a position on each axis, on the way out or back.
func (s *States) At(x, y int, back bool) *StateShares {
	i := 2 * (y*s.columns + x)
	if back {
		i++
	}
	return &s.cells[i]
}

// States reads that measure's table. It returns nil if that is absent.
func (r *Results) States() (*States, error) {
	const mostRows, firstRows, mostNetworks = 8192, 16, 256
	if r.Manifest.Tables[tables.States] == 0 {
		return nil, nil
	}
	networks, starts := r.Plan.Ensemble()
	s := &States{columns: len(r.X.Values), cells: make([]StateShares, len(r.cells)), Networks: make([]StateShares, min(networks, mostNetworks))}
	rows, left := int64(0), 0.0
	err := r.Scan(tables.States, func(row Row) {
		number := func(column string) float64 { return row.Number(r.newColumn(column)) }
		e := EndState{
			Rank: number("state"), Count: number("count"), Share: number("share"), Low: number("share_low"), High: number("share_high"),
			Back: row.Text("direction") == "back",
		}
		opens := left <= 0 // the counts of a grid point add up to its starts
		if opens {
			left = float64(starts)
		}
		if left -= e.Count; !r.shown(row) {
			return
		}
		e.X, e.Y = r.Locate(row)
		plotted, _ := r.PlottedOf(row)
		e.Values = []float64{plotted}
		for _, species := range r.Plan.Species() {
			e.Values = append(e.Values, row.Number("mean_"+species))
		}
		s.At(e.X, e.Y, e.Back).add(e, opens)
		s.Stateless = s.Stateless || e.Kind() == NoState
		if network := int(row.Number("network")); network < len(s.Networks) {
			s.Networks[network].add(e, opens)
		}
		if len(s.First) < firstRows {
			s.First = append(s.First, e)
		}
		rows++
		s.Rows = keepAtRandom(s.Rows, e, rows, mostRows, r.rng)
	})
	return s, err
}
