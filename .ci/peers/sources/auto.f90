! The incubation model for AUTO-07p, which starts from its endemic state at a = 2.
subroutine func(n, s, free, par, want, rate, by_state, by_par)
  integer :: n, free(*), want
  double precision :: s(n), par(*), rate(n), by_state(*), by_par(*)
  rate(1) = s(1) * (1 - s(1)) - par(1) * s(1) * s(3) + 0.01d0 * (s(2) + s(3))
  rate(2) = par(1) * s(1) * s(3) - 0.2d0 * s(2)
  rate(3) = 0.01d0 * s(2) - 0.08d0 * s(3)
end subroutine

subroutine stpnt(n, s, par, t)
  integer :: n
  double precision :: s(n), par(*), t
  par(1) = 2
  s = [0.8d0, 0.0128d0 / 0.0151d0, 0.0016d0 / 0.0151d0]
end subroutine
