! A plug-in in Fortran: the first potential of Lu & Zhou (2017), as in cases/paper-1.ini.
!
!     gfortran -O2 -shared -fPIC plugin.f90 -o plugin.so
!     ringhop-compare check plugin.ini --plugin plugin.so
!
! Fortran's indices run the other way from C's: v(j, i, k) is V_ij at point k, which matters if V is complex.

integer(c_int) function rh_user_version() bind(c)
    use, intrinsic :: iso_c_binding
    implicit none
    rh_user_version = 1
end function

integer(c_int) function rh_user_start(shape) bind(c)
    use, intrinsic :: iso_c_binding
    implicit none
    type, bind(c) :: rh_user_shape
        integer(c_int) :: dimension, levels, is_complex, is_thread_safe
    end type
    type(rh_user_shape), intent(inout) :: shape

    ! Code with SAVE variables or COMMON blocks must leave is_thread_safe at 0.
    shape = rh_user_shape(dimension=1, levels=2, is_complex=0, is_thread_safe=1)
    rh_user_start = 0
end function

recursive integer(c_int) function rh_user_potential(count, q, v, dv) bind(c)
    use, intrinsic :: iso_c_binding
    implicit none
    integer, parameter :: dimension = 1, levels = 2
    integer(c_int), value :: count
    real(c_double), intent(in) :: q(dimension, count)
    real(c_double), intent(inout) :: v(levels, levels, count)
    real(c_double), intent(inout), optional :: dv(levels, levels, dimension, count)

    associate (x => q(1, :))
        v(1, 1, :) = 4*(1 - cos(x))
        v(2, 2, :) = 8*(1 - cos(x))
        v(1, 2, :) = exp(-x**2)
        v(2, 1, :) = v(1, 2, :)
        if (present(dv)) then
            dv(1, 1, 1, :) = 4*sin(x)
            dv(2, 2, 1, :) = 8*sin(x)
            dv(1, 2, 1, :) = -2*x*v(1, 2, :)
            dv(2, 1, 1, :) = dv(1, 2, 1, :)
        end if
    end associate
    rh_user_potential = 0
end function
