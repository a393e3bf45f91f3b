package document

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"unicode"
	"unicode/utf8"
)

// Object is a JSON object that keeps the order of its keys.
type Object []member

type member struct {
	key   string
	value any
}

// With returns the object with one more key.
func (o Object) With(key string, value any) Object { return append(o, member{key, value}) }

// Replacing returns a copy of the object, with another value for a key that it has.
func (o Object) Replacing(key string, value any) Object {
	o = slices.Clone(o)
	o[slices.IndexFunc(o, func(m member) bool { return m.key == key })].value = value
	return o
}

// MarshalJSON writes JSON that is also valid YAML.
func (o Object) MarshalJSON() ([]byte, error) {
	var raw bytes.Buffer
	encoder := json.NewEncoder(&raw)
	encoder.SetEscapeHTML(false)
	for i, m := range o {
		if i > 0 {
			raw.WriteByte(',')
		}
		_ = encoder.Encode(m.key) // a string always encodes
		raw.WriteByte(':')
		if err := encoder.Encode(m.value); err != nil {
			return nil, err
		}
	}
	// The line breaks are the encoder's own. Those in strings are escaped.
	members := bytes.ReplaceAll(raw.Bytes(), []byte("\n"), nil)
	return AsYAML(slices.Concat([]byte("{"), members, []byte("}"))), nil
}

// AsYAML escapes the characters that JSON allows as they are, and YAML does not.
func AsYAML(json []byte) (escaped []byte) {
	for _, r := range string(json) {
		if unicode.IsControl(r) && r != '\n' || r == 0xfeff || r == 0xfffe || r == 0xffff {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	return escaped
}

// Difference describes the first place where two documents differ, or returns "".
func Difference(before, now *Node) string {
	const longestShown = 60
	switch {
	case before.Kind() == Scalar && now.Kind() == Scalar && before.text == now.text:
		return ""
	case !before.Given() && !now.Given():
		return ""
	case !before.Given():
		return now.Path() + " is new"
	case !now.Given():
		return before.Path() + " is gone"
	case before.kind == Scalar && now.kind == Scalar && len(before.text+now.text) <= 2*longestShown:
		return fmt.Sprintf("%s was %s and is now %s", now.Path(), before.text, now.text)
	case before.kind == Scalar || before.kind != now.kind || before.kind == List && len(before.children) != len(now.children):
		return now.Path() + " has changed"
	}
	for i, child := range before.children {
		var counterpart *Node
		if i < len(now.children) && now.children[i].Key == child.Key {
			counterpart = now.children[i]
		} else {
			counterpart = now.Get(child.Key)
		}
		if d := Difference(child, counterpart); d != "" {
			return d
		}
	}
	if slices.EqualFunc(before.children, now.children, func(a, b *Node) bool { return a.Key == b.Key }) {
		return ""
	}
	for _, child := range now.children {
		if before.Get(child.Key) == nil {
			return Difference(nil, child)
		}
	}
	return "the order under " + now.Path() + " has changed"
}
