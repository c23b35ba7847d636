#include "pimd/estimators/table.h"

#define ADDRESS_OF(name) &name##_estimator,
const rh_estimator *const estimator_table[] = {ESTIMATOR_TABLE(ADDRESS_OF) NULL};
