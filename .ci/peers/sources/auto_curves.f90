! Ruan and Wang's model for AUTO-07p, which starts from its upper endemic state at q = 5 and I = 2.
subroutine func(n, s, free, par, want, rate, by_state, by_par)
  integer :: n, free(*), want
  double precision :: s(n), par(*), rate(n), by_state(*), by_par(*)
  rate(1) = s(1)**2 * (par(1) - s(1) - s(2)) / (1 + 0.2d0 * s(1)**2) - 3 * s(1)
  rate(2) = par(2) * s(1) - s(2)
end subroutine

subroutine stpnt(n, s, par, t)
  integer :: n
  double precision :: s(n), par(*), t
  par(1:2) = [14.7d0, 5d0]
  s = [2d0, 10d0]
end subroutine
