// Package badinput marks the errors that users can mend by changing what they gave us.
package badinput

import (
	"errors"
	"fmt"
)

type marked struct{ error }

func (m marked) Unwrap() error { return m.error }

// Mark marks an error. It keeps nil.
func Mark(err error) error {
	if err == nil {
		return nil
	}
	return marked{err}
}

// Errorf returns a marked error.
func Errorf(format string, args ...any) error { return marked{fmt.Errorf(format, args...)} }

// Is reports whether an error, or one that it wraps, is marked.
func Is(err error) bool { return errors.As(err, &marked{}) }
