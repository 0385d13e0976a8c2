// Package sim asks questions of a model: how it runs, its R0, its equilibria and
// thresholds, and what fits some data. Each is a function of a context, a model and
// options that works from the equations alone and returns plain results. Zero options
// mean defaults, a number that is undefined is NaN, and messages are written for students.
package sim
