//go:build !linux

package main

// Other systems choose the size of pages by themselves.
func useHugePages() {}
