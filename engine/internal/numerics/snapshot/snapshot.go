// Package snapshot saves a run under way, to the bit.
//
// A type lists its changing fields once, in a Transfer method, and that one
// list both writes and reads them. A last word sums up the list's shape, so that
// a build with other fields refuses the data even if their size is the same.
package snapshot

import (
	"encoding/binary"
	"math"
)

// Codec either writes values or reads them back.
type Codec struct {
	data             []byte
	reading, damaged bool
	shape            uint64
}

// Save returns what transfer lists.
func Save(transfer func(*Codec)) []byte {
	c := &Codec{}
	transfer(c)
	c.word(c.shape)
	return c.data
}

// Restore sets what transfer lists, and reports whether the data fitted it exactly.
func Restore(data []byte, transfer func(*Codec)) bool {
	c := &Codec{data: data, reading: true}
	transfer(c)
	return c.word(0) == c.shape && !c.damaged && len(c.data) == 0
}

// Reading reports whether values are being restored.
func (c *Codec) Reading() bool { return c.reading }

func (c *Codec) noteShape(kind rune, count int) {
	const prime = 1099511628211 // that of FNV
	c.shape = (c.shape ^ uint64(kind) ^ uint64(count)<<8) * prime
}

func (c *Codec) word(v uint64) uint64 {
	switch {
	case !c.reading:
		c.data = binary.LittleEndian.AppendUint64(c.data, v)
	case len(c.data) < 8:
		c.damaged = true
		return 0
	default:
		v, c.data = binary.LittleEndian.Uint64(c.data), c.data[8:]
	}
	return v
}

// Floats transfers numbers.
func (c *Codec) Floats(values ...*float64) {
	c.noteShape('f', len(values))
	for _, v := range values {
		*v = math.Float64frombits(c.word(math.Float64bits(*v)))
	}
}

// Ints transfers whole numbers.
func (c *Codec) Ints(values ...*int) {
	c.noteShape('i', len(values))
	for _, v := range values {
		*v = int(c.word(uint64(*v)))
	}
}

// Bools transfers switches.
func (c *Codec) Bools(values ...*bool) {
	c.noteShape('b', len(values))
	for _, v := range values {
		bit := uint64(0)
		if *v {
			bit = 1
		}
		*v = c.word(bit) == 1
	}
}

// Text transfers a short text.
func (c *Codec) Text(text *string) {
	letters := []byte(*text)
	List(c, &letters, func(letter *byte) { *letter = byte(c.word(uint64(*letter))) })
	*text = string(letters)
}

// Slices transfers lists of numbers.
func (c *Codec) Slices(lists ...*[]float64) {
	for _, list := range lists {
		List(c, list, func(v *float64) { c.Floats(v) })
	}
}

// List transfers a list, item by item. An empty one comes back as nil.
func List[T any](c *Codec, list *[]T, item func(*T)) {
	if n := c.word(uint64(len(*list))); c.reading {
		if *list = nil; n > uint64(len(c.data)) {
			c.damaged = true
		} else if n > 0 {
			*list = make([]T, n)
		}
	}
	for i := range *list {
		item(&(*list)[i])
	}
}

// Optional transfers a value that may be absent.
func Optional[T any](c *Codec, value **T, transfer func(*T)) {
	present := *value != nil
	if c.Bools(&present); !present {
		*value = nil
		return
	} else if *value == nil {
		*value = new(T)
	}
	transfer(*value)
}
