// Package message has what all of the messages for students share: how a number is printed, and how an error opens.
package message

import "fmt"

// nameError is an error whose first word is a name from the model, which must keep its case where the error opens a sentence.
type nameError struct{ error }

// OpensWithName is the mark that printers look for.
func (nameError) OpensWithName() {}

func (e nameError) Unwrap() error { return e.error }

// OpeningWithName marks an error whose first word is a name from the model.
func OpeningWithName(err error) error { return nameError{err} }

// NotForDelays refuses something that would be wrong for a model with delays, such as "stochastic runs".
func NotForDelays(what string) error {
	return fmt.Errorf("this model has delays, so it has no %s", what)
}
