! The batch interface: electrons radiate in a magnetic field, and their photons make pairs.
! Build it with:
!   gfortran -c "$(sfqed config --fortran-source)"
!   eval "gfortran shower.f90 sfqed_modules.o $(sfqed config --libs)"
program shower
    use, intrinsic :: iso_fortran_env, only: int64, real64
    use sfqed
    implicit none

    type :: particle
        real(real64) :: p(3)
        integer(int64) :: id
    end type

    integer, parameter :: n = 10000, room = 10000
    real(real64), parameter :: dt = 0.2_real64
    real(real64), target :: E(3) = 0, B(3) = [0, 300, 0]
    type(particle), allocatable, target :: electrons(:), photons(:)
    real(real64), allocatable, target :: p_electron(:, :), p_positron(:, :)
    integer(int64), allocatable, target :: parent(:)
    type(sfqed_settings) :: settings
    type(sfqed_stepper) :: stepper
    type(sfqed_particles) :: species
    type(sfqed_photons) :: emitted
    type(sfqed_pairs) :: created
    integer :: i, axis

    allocate (electrons(n), photons(room), parent(room), p_electron(room, 3), p_positron(room, 3))
    do i = 1, n
        electrons(i) = particle([0, 0, 20000], i)
    end do

    settings%wavelength = 0.8e-6_real64
    settings%seed = 1
    settings%min_energy = 2 ! softer photons cannot make a pair
    call require(sfqed_create(settings, stepper))

    species = view_of(electrons)
    emitted%parent = sfqed_view(parent)
    emitted%ids = sfqed_view(photons(1)%id, photons(room)%id, room)
    do axis = 1, 3
        emitted%momentum(axis) = sfqed_view(photons(1)%p(axis), photons(room)%p(axis), room)
    end do
    call require(sfqed_emit(stepper, species, dt, 0, emitted, species="electrons"))
    print "(a, i0)", "photons emitted: ", emitted%events
    print "(a, i0)", "photons stored: ", emitted%count

    species = view_of(photons(:emitted%count))
    created%parent = sfqed_view(parent)
    do axis = 1, 3
        created%electron_momentum(axis) = sfqed_view(p_electron(:, axis))
        created%positron_momentum(axis) = sfqed_view(p_positron(:, axis))
    end do
    call require(sfqed_decay(stepper, species, dt, 1, created, species="photons"))
    print "(a, i0)", "pairs: ", created%count
    print "(a, f0.6)", "energy of the photons that decayed: ", &
        sum([(norm2(photons(parent(i))%p), i=1, int(created%count))])
    print "(a, f0.6)", "energy of the pairs: ", &
        energy_of(p_electron(:created%count, :)) + energy_of(p_positron(:created%count, :))

    call sfqed_destroy(stepper)
    deallocate (electrons, photons, parent, p_electron, p_positron)

contains

    type(sfqed_particles) function view_of(particles) result(view)
        type(particle), pointer, intent(in) :: particles(:)
        integer :: k, last

        last = size(particles)
        if (last == 0) return
        view%ids = sfqed_view(particles(1)%id, particles(last)%id, last)
        do k = 1, 3
            view%p(k) = sfqed_view(particles(1)%p(k), particles(last)%p(k), last)
            view%E(k) = sfqed_view(E(k), E(k), last) ! one value for all
            view%B(k) = sfqed_view(B(k), B(k), last)
        end do
    end function

    real(real64) function energy_of(momenta)
        real(real64), intent(in) :: momenta(:, :)

        energy_of = sum(sqrt(1 + sum(momenta**2, dim=2)))
    end function

    subroutine require(status)
        integer, intent(in) :: status

        if (status == SFQED_OK) return
        print "(a)", sfqed_last_error()
        error stop
    end subroutine

end program
