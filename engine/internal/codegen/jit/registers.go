package jit

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

const noValue vec.Value = -1

// allocator assigns vector registers while the code for one node is emitted.
// When they run out, the value needed furthest ahead goes to memory.
type allocator struct {
	*generator
	pass    vec.Pass
	uses    [][]int     // for each value, the instructions that are yet to read it
	holder  []vec.Value // for each unpinned register
	reg     map[vec.Value]int
	home    map[vec.Value]Operand
	pinned  map[Operand]int // slots and constants that stay in a register for the whole pass
	locked  uint64          // registers that the current instruction needs
	spilled int
}

func (g *generator) newAllocator(pass vec.Pass, pinned map[Operand]int) *allocator {
	a := &allocator{
		generator: g, pass: pass, pinned: pinned, uses: make([][]int, len(pass)),
		holder: slices.Repeat([]vec.Value{noValue}, g.Registers()-len(pinned)),
		reg:    map[vec.Value]int{}, home: map[vec.Value]Operand{},
	}
	for i := range pass {
		for _, v := range pass[i].Operands() {
			a.uses[v] = append(a.uses[v], i)
		}
	}
	return a
}

// choosePinned gives the registers that a pass can spare to the slots and
// constants that it touches most.
func (g *generator) choosePinned(pass vec.Pass) map[Operand]int {
	last, touches := pass.LastUses(), map[Operand]int{}
	ending := make([]int, len(pass))
	live, peak := 0, 0
	for i := range pass {
		in := &pass[i]
		for _, v := range in.Operands() {
			if pass[v].Op <= vec.Slot {
				touches[g.invariant(&pass[v])]++
			}
		}
		switch {
		case in.Op > vec.Store:
			touches[g.invariant(in)] += 3 // a load, a store, and the wait between them
		case in.Op > vec.Slot && in.Op.HasResult():
			live++
			ending[last[i]]++
		}
		peak = max(peak, live)
		live -= ending[i]
	}
	places := slices.SortedFunc(maps.Keys(touches), func(a, b Operand) int {
		return cmp.Or(touches[b]-touches[a], a.Offset-b.Offset)
	})
	const fewest = 4 // the three operands of a fused operation, and its result
	spare := max(0, g.Registers()-max(peak+1, fewest))
	pinned := map[Operand]int{}
	for i, place := range places[:min(spare, len(places))] {
		pinned[place] = g.Registers() - 1 - i
	}
	return pinned
}

// declare records a value that can be read from memory for as long as it lives.
func (a *allocator) declare(v vec.Value, home Operand) {
	a.home[v] = home
	if r, ok := a.pinned[home]; ok {
		a.reg[v] = r
	}
}

func (a *allocator) inRegister(v vec.Value) bool {
	_, ok := a.reg[v]
	return ok
}

// register returns a register that holds v, and locks it.
func (a *allocator) register(v vec.Value) int {
	if !a.inRegister(v) {
		r := a.free()
		a.fetch(r, a.home[v])
		a.define(v, r)
	}
	a.locked |= 1 << a.reg[v]
	return a.reg[v]
}

// operand returns v in memory, unless it is in a register or worth loading into one.
func (a *allocator) operand(v vec.Value) Operand {
	if a.inRegister(v) || a.narrow(a.home[v]) || (len(a.uses[v]) > 1 && a.pass[v].Op > vec.Slot) {
		return direct(a.register(v))
	}
	return a.home[v]
}

// expendable reports whether the current instruction may overwrite v's register.
func (a *allocator) expendable(v vec.Value) bool {
	r, ok := a.reg[v]
	return ok && r < len(a.holder) && len(a.uses[v]) == 1
}

// free returns a locked register that holds nothing.
func (a *allocator) free() int {
	victim, furthest := -1, -1
	for r, v := range a.holder {
		if a.locked&(1<<r) != 0 {
			continue
		}
		next := math.MaxInt
		if v != noValue {
			next = math.MaxInt - 1
			if len(a.uses[v]) > 0 {
				next = a.uses[v][0]
			}
		}
		if next > furthest {
			victim, furthest = r, next
		}
	}
	if v := a.holder[victim]; v != noValue {
		if _, ok := a.home[v]; !ok {
			a.home[v] = a.spillPlace(a.spilled)
			a.spilled++
			a.Store(a.home[v], victim)
		}
		a.release(v)
	}
	a.locked |= 1 << victim
	return victim
}

// retire notes that an instruction has read its operands, and frees those that are dead.
func (a *allocator) retire(in *vec.Instr) {
	for _, v := range in.Operands() {
		if a.uses[v] = a.uses[v][1:]; len(a.uses[v]) == 0 {
			a.release(v)
		}
	}
}

func (a *allocator) release(v vec.Value) {
	if r, ok := a.reg[v]; ok && r < len(a.holder) {
		a.holder[r] = noValue
		a.locked &^= 1 << r
		delete(a.reg, v)
	}
}

func (a *allocator) define(v vec.Value, r int) { a.reg[v], a.holder[r] = r, v }
