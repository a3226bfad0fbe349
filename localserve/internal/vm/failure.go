package vm

// fail sets fastly.error to the text of err, such as "EDOM", unless err is nil.
func (c *Context) fail(err error) {
	if err != nil {
		c.lastError = text(err.Error())
	}
}
