/* The characteristic decomposition of this compilation's equation. It is included apart from the rest,
 * because in mixed precision it is compiled in single precision while the cells are in double.
 *
 * Needs: what equation.h needs, with `real` being `face_real`.
 * Defines, through the part of the equation's header that is under FOR_THE_FACES:
 * - eigensystem, the eigenvectors at a face.
 * - average_eigensystem(), which finds them from the averaging variables of the face's two cells.
 * - eigenvalues(), the speed of each characteristic field in one cell.
 * - to_characteristic() and from_characteristic(), which multiply by the left and the right eigenvectors.
 * - finish_averaging_variables(), the part of averaging_variables() that mixed precision does in single. */
#pragma once

#include "kernels/math/equation.h"

#define FOR_THE_FACES
#include EQUATION_HEADER
#undef FOR_THE_FACES
