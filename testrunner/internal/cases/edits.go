package cases

import "github.com/vcl/vcl/testrunner/internal/mock"

// Again makes the last request once more.
func Again(c *Case) { c.Repeat() }

// Sending has the last request carry a header.
func Sending(name, value string) Edit {
	return func(c *Case) { SetHeader(&c.Last().Header, name, value) }
}

// Answering edits what origins say to the last request.
func Answering(edit func(*mock.Rule)) Edit {
	return func(c *Case) { c.Last().EditAnswers(edit) }
}

// AnswerHeader has origins send a header in answer to the last request.
func AnswerHeader(name, value string) Edit {
	return Answering(func(r *mock.Rule) { SetHeader(&r.Header, name, value) })
}

// AnswerStatus has origins answer the last request with a status.
func AnswerStatus(status int) Edit { return Answering(func(r *mock.Rule) { r.Status = status }) }
