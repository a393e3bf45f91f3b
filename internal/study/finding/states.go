package finding

import (
	"fmt"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
)

// States sums up the states table. A place is a grid point with its network and direction.
type States struct {
	Grid *design.Grid
	// Of the places, so many have Several states.
	Places, Several int
	// Of all Runs, so many have no state, are alone in theirs, or are in one with a Caveat.
	Runs, Stateless, Alone, Doubtful int
	// Richest is the first place with the most states.
	Richest RichestPlace
}

// RichestPlace describes a place's states.
type RichestPlace struct {
	At []Coordinate
	// Direction is "" unless the runs go there and back.
	Direction string
	// Of the States, so many are Copies, which are like another.
	States, Copies int
	// The rest is of the commonest state. Its Share is followed by the ends of its interval.
	Share     [3]float64
	Regime    engine.Regime
	Amplitude float64
}

// Label implements Finding.
func (States) Label() string { return labelStates }

func (s States) statements() []statement {
	most := s.Richest.States
	if most == 0 {
		return []statement{say("no run reached an end state; the table says why")}
	}
	all := s.describeCount()
	if s.Richest.Copies > 0 {
		all = append(all, say(
			"%d of those %d repeat another's amplitude and means, as mirror images and translations do",
			s.Richest.Copies, most))
	}
	remark := func(runs int, text string) {
		if runs > 0 {
			all = append(all, say("%d of %d runs %s", runs, s.Runs, text))
		}
	}
	remark(s.Stateless, "reached no end state, and count against every share")
	remark(s.Doubtful, "ended on states that may be part of a continuum, or overlap within their errors")
	if most > 1 { // Good and Turing's estimate of the share that has not been seen
		remark(s.Alone, "ended where no other did; about that share of further starts would find new states")
	}
	return all
}

func (s States) describeCount() []statement {
	starts, most := s.Grid.Starts, s.Richest.States
	switch {
	case starts == 1:
		return []statement{say("one start cannot show a second state; raise ensemble.starts")}
	case most == 1 && s.Places == 1:
		return []statement{say("1 from %d starts; it has %s", starts, s.Richest.describeCommonest())}
	case most == 1:
		return []statement{say("%d starts reach no more than one state at any of the %s", starts, s.describePlaces())}
	case s.Places == 1:
		return []statement{say("%d from %d starts; the commonest has %s", most, starts, s.Richest.describeCommonest())}
	}
	return []statement{
		say("%d starts reach several states at %d of the %s; at most %d (%s)",
			starts, s.Several, s.describePlaces(), most, s.Richest.where()),
		say("there the commonest has %s", s.Richest.describeCommonest()),
	}
}

func (s States) describePlaces() string {
	var apart []string
	if s.Grid.Networks > 1 {
		apart = append(apart, "network")
	}
	if s.Grid.ThereAndBack {
		apart = append(apart, "direction")
	}
	if apart == nil {
		return fmt.Sprintf("%d points", s.Places)
	}
	return fmt.Sprintf("%d points, with each %s counted apart", s.Places, strings.Join(apart, " and "))
}

func (p RichestPlace) describeCommonest() string {
	regime := string(p.Regime)
	if p.Regime == engine.UniformOscillation {
		regime = "a uniform oscillation"
	}
	return fmt.Sprintf("a share of %.3g (%.2g to %.2g), and is %s with amplitude %.6g",
		p.Share[0], p.Share[1], p.Share[2], regime, p.Amplitude)
}

func (p RichestPlace) where() string {
	parts := describeCoordinates(p.At)
	if p.Direction != "" {
		parts = append(parts, p.Direction)
	}
	return strings.Join(parts, ", ")
}

// Caveat says why a row of the states table may not be a single state. Its zero value has none.
type Caveat struct {
	// StillMoving is set for runs that are ok, but cannot tell their end state.
	StillMoving bool
	// Neutral is set if the leading exponent cannot be told from zero.
	Neutral bool
	// Blurred is set if one of the runs could as well belong to another state, or one of another state's to this.
	Blurred bool
}

// String returns the row's message.
func (c Caveat) String() string {
	var parts []string
	if c.StillMoving {
		parts = append(parts, "these runs are ok, but still change too much to tell their end state; "+
			"lengthen transient and average, or leave them out")
	}
	if c.Neutral {
		parts = append(parts, "it has a neutral direction, and so may be one of a continuum of states")
	}
	if c.Blurred {
		parts = append(parts, "some runs lie within their errors of both this state and another")
	}
	return strings.Join(parts, "; ")
}
