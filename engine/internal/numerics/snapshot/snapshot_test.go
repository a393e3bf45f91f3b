package snapshot

import "testing"

func TestOtherFieldsOfTheSameSizeAreRefused(t *testing.T) {
	x, y, n := 1.5, 2.5, 3
	data := Save(func(c *Codec) { c.Floats(&x, &y); c.Ints(&n) })
	x, y, n = 0, 0, 0
	if !Restore(data, func(c *Codec) { c.Floats(&x, &y); c.Ints(&n) }) || x != 1.5 || y != 2.5 || n != 3 {
		t.Errorf("got %v, %v and %v back", x, y, n)
	}
	if Restore(data, func(c *Codec) { c.Floats(&x); c.Ints(&n, new(int)) }) {
		t.Error("a number was read as a count")
	}
}
