! The paper's interface: the rates and the median energies of one electron and one photon.
! Build it with:
!   gfortran -c "$(sfqed config --fortran-source)"
!   eval "gfortran rates.f90 sfqed_modules.o $(sfqed config --libs)"
program rates
    use SFQEDtoolkit_Interface
    implicit none

    real(c_double), parameter :: omega_r = 2.0e15_c_double, dt = 0.1_c_double, half = 0.5_c_double
    real(c_double), parameter :: p(3) = [0, 0, 10000], E(3) = 0, B(3) = [0, 200, 0]
    real(c_double) :: gamma, chi

    if (.not. SFQED_INIT_ALL_ref_freq(omega_r, dt)) error stop

    gamma = sqrt(1 + sum(p**2))
    chi = compute_chi_with_vectors(gamma, p, E, B)
    print *, "chi:", chi
    print *, "emission rate:", SFQED_INV_COMPTON_rate(gamma, chi)
    print *, "median photon energy:", SFQED_LCFA_INV_COMPTON_PHOTON_energy(gamma, chi, half)

    gamma = norm2(p)
    chi = compute_chi_with_vectors(gamma, p, E, B)
    print *, "pair rate:", SFQED_BREIT_WHEELER_rate(gamma, chi)
    print *, "median electron energy:", SFQED_BREIT_WHEELER_ELECTRON_energy(gamma, chi, half)

    call SFQED_FINALIZE_ALL()
end program
