/* Scans as they really come: other programs' tables, scripts' headers, trailers, gaps and failed points. */
#include "tests/support/tables.h"

#define SPACED "1.5 4\n2.5 1\n3.5 0.5\n4.5 2\n"
#define COMMAS "1.5,4\n2.5,1\n3.5,0.5\n4.5,2\n"
#define WITH_FORCE "1.5 4 9\n2.5 1 8\n3.5 0.5 7\n4.5 2 6\n"
#define NUMBERED "1 1.5 4 9\n2 2.5 1 8\n3 3.5 0.5 7\n4 4.5 2 6\n"
#define OTHER "1 1 7 0\n2 2 5 0\n3 3 6 0\n4 4 8 0\n5 5 9 0\n"

/* A file that holds the points of SPACED in `units`, and the warning that it gets. */
typedef struct {
    const char *text, *keys, *units, *warning, *name;
} same_points;

static void assert_same_points(const same_points *files, size_t count)
{
    for (const same_points *file = files; file < files + count; file++) {
        char units[64];
        snprintf(units, sizeof units, "units = %s", file->units ? file->units : "au, au");
        reading r = with_file(file->name ? file->name : "t.dat", file->text, file->keys ? file->keys : "", USE);
        const bool is_same = r.status == RH_OK && r.c.fingerprint == fingerprint_of(with_table(SPACED, units, USE));
        assert_near(is_same, 1, 0, r.status == RH_OK ? file->text : r.error.message, __FILE__, __LINE__);
        ASSERT_CONTAINS(file->warning ? r.warnings : "", file->warning ? file->warning : r.warnings);
        rh_case_free(&r.c);
    }
}

static void assert_all_refused(const char *const files[][3], size_t count)
{
    for (size_t i = 0; i < count; i++)
        assert_refused(with_table(files[i][0], files[i][1], USE), files[i][2]);
}

static void units_in_the_names_of_scripts_are_read(void)
{
    const same_points files[] = {{.text = "r_A dE_kcalmol\n" SPACED, .units = "angstrom, kcal/mol"},
                                 {.text = "# r_nm energy_kJ_per_mol\n" SPACED, .units = "nm, kJ/mol"},
                                 {.text = "r(A),E(eV)\n" COMMAS, .units = "angstrom, eV"},
                                 {.text = "dist_AA,E_kcal_mol_rel\n" COMMAS, .units = "angstrom, kcal/mol"},
                                 {.text = "rAng,EmeV\n" COMMAS, .units = "angstrom, meV"},
                                 {.text = "R..Ang.,E..kJ.mol.\n" COMMAS, .units = "angstrom, kJ/mol"},
                                 {.text = "r ($\\AA$),E (cm$^{-1}$)\n" COMMAS, .units = "angstrom, cm-1"},
                                 {.text = "phi_deg,V_invcm\n" COMMAS, .units = "deg, cm-1"},
                                 {.text = "r_bohr,E_cm1\n" COMMAS, .units = "bohr, cm-1"},
                                 {.text = "r [a0],E [kcal]\n" COMMAS, .units = "bohr, kcal/mol"},
                                 {.text = "r_ang,E_K\n" COMMAS, .units = "angstrom, K"},
                                 {.text = "R_A,E\n" COMMAS, .keys = "units = bohr, eV", .units = "bohr, eV"},
                                 {.text = "dE_eV,r_A\n4,1.5\n1,2.5\n0.5,3.5\n2,4.5", .units = "angstrom, eV"},
                                 {.text = "# Energy scan\n" SPACED},
                                 {.text = "r,Na\n" COMMAS},
                                 {.text = "phi,dev\n" COMMAS},
                                 {.text = "r_A,E\n" COMMAS, .units = "angstrom, au", .warning = "column 2 of"},
                                 {.text = "Q_a,E\n" COMMAS, .warning = "atomic units are assumed"},
                                 {.text = "x,F_kT\n" COMMAS, .warning = "ends in 'kT'"}};
    assert_same_points(files, COUNT(files));
    const char *const refused[][3] = {{"r_A,E_kcalmol\n" COMMAS, "units = angstrom, eV", "but kcalmol in the header"},
                                      {"r_A,F_eV_per_ang\n" COMMAS, "", "unclear"},
                                      {"r_A,E_x1000_eV\n" COMMAS, "", "unclear"},
                                      {"r_A,E_micro_hartree\n" COMMAS, "", "unclear"},
                                      {"r_A,E (MeV)\n" COMMAS, "", "unclear"},
                                      {"# all of it in kcalmol\n" SPACED, "", "says 'kcalmol'"}};
    assert_all_refused(refused, COUNT(refused));
}

static void headers_and_indices_of_data_frames_are_no_data(void)
{
    const same_points files[] = {
        {.text = ",0,1\n0,1.5,4\n1,2.5,1\n2,3.5,0.5\n3,4.5,2"},
        {.text = "0,1\n1.5,4.0\n2.5,1.0\n3.5,0.5\n4.5,2.0", .warning = "t.dat:1:1: the first row is left out"},
        {.text = "0\t1\n4.5\t2\n3.5\t0.5\n2.5\t1\n1.5\t4", .warning = "t.dat:1:1: the first row is left out"},
        {.text = "Unnamed: 0,r,E\n0,1.5,4\n1,2.5,1\n2,3.5,0.5\n3,4.5,2"},
        {.text = "index,r,E\n0,1.5,4\n1,2.5,1\n2,3.5,0.5\n3,4.5,2"},
        {.text = "\"r\" \"E_eV\"\n\"1\" 1.5 4\n\"2\" 2.5 1\n\"3\" 3.5 0.5\n\"4\" 4.5 2",
         .units = "au, eV",
         .warning = "column 2"},
        {.text = "   r_A  E_eV\n0  1.5  4\n1  2.5  1\n2  3.5  0.5\n3  4.5  2", .units = "angstrom, eV"},
        {.text = "# r E\n1.500000000000000000e+00 4.0e+00\n2.5e+00 1.0e+00\n3.5e+00 5.0e-01\n4.5e+00 2.0e+00"}};
    assert_same_points(files, COUNT(files));
    reading decay = accepted(with_table("0,1\n0.1,0.905\n0.2,0.819\n0.3,0.741\n0.4,0.67", "", USE));
    ASSERT_NEAR(value_at(&decay.c, 0), 1, 0);
    assert_warns(decay, "");
    assert_warns(with_table("0,1\n1,9.5\n2,9.25\n3,9.125\n4,9.1", "", USE), "may be a header");
    assert_refused(with_table("1.5 2.5 3.5 4.5\n4 1 0.5 2", "", USE), "transposed");
}

static void text_round_the_data_and_gaps_in_them_are_accounted_for(void)
{
    const same_points files[] = {
        {.text = SPACED "END"},
        {.text = SPACED "\nNormal termination\nTotal time: 12.5 s",
         .warning = "t.dat:6:1: the text below the data is left out, down to line 7"},
        {.text = SPACED "4 points written", .warning = "t.dat:5:1: the text below"},
        {.text = "r,E\n" COMMAS "minimum,0.5", .warning = "t.dat:6:1: the text below"},
        {.text = "N 4\n" SPACED, .warning = "t.dat:1:1: the text above"},
        {.text = "0 inf\n0.1 1e99\n" SPACED, .warning = "t.dat:1:1: the value in column 2 is infinite or too large"},
        {.text = "1.5 #N/A 4\n2.5 3 1\n3.5 NaN 0.5\n4.5 failed 2", .keys = "columns = 1, 3"},
        {.text = "1,5;4;#NV\n2,5;1;\n3,5;0,5;#DIV/0!\n4,5;2;3", .keys = "columns = 1, 2"},
        {.text = "r\ta\tb\n1.5\t4\t1\n2\t\t1\n2.5\t1\t1\n3.5\t0.5\t1\n4.5\t2\t1\n5\t\t1",
         .keys = "columns = r, a",
         .warning = "t.dat:3:1: the value in column 2 is missing, so this row is left out, with 1 more"}};
    assert_same_points(files, COUNT(files));
    const char *const refused[][3] = {{COMMAS "5.5,#REF!\n6.5,3", "", "t.dat:5:5: '#REF!' is not a number"},
                                      {COMMAS "#REF!,#REF!", "", "t.dat:5:1: '#REF!'"},
                                      {SPACED "5.5 nan\n6.5 3", "", "put '# ' before it"},
                                      {SPACED "5.5 inf\n6.5 3", "", "t.dat:5:5: 'inf' is not finite"},
                                      {COMMAS "5.5,\n6.5,3", "", "t.dat:5:1: the number in column 2 is missing"},
                                      {SPACED "5.5", "", "t.dat:5:1: the number in column 2 is missing"},
                                      {SPACED "S.5 3", "", "t.dat:5:1: 'S.5'"},
                                      {SPACED "5.5 failed", "", "t.dat:5:5: 'failed'"},
                                      {SPACED "Second scan\n5.5 3", "", "t.dat:5:1: 'Second'"},
                                      {SPACED, "section = 1", "has no sections"}};
    assert_all_refused(refused, COUNT(refused));
}

#define FES "#! FIELDS d1.x file.free der_d1.x\n#! SET min_d1.x 1.5\n#! SET max_d1.x 4.5\n#! SET nbins_d1.x 4\n"
#define TURN                                                                                                           \
    "#! FIELDS ang file.free der_ang\n#! SET min_ang -pi\n#! SET max_ang pi\n#! SET periodic_ang true\n"               \
    "-3.141592654 0 0\n-1.570796327 1 1\n0.000000000 2 0\n1.570796327 1 -1\n"

static void plumed_grids_are_read(void)
{
    const same_points files[] = {
        {.text = FES WITH_FORCE, .keys = "units = nm, kJ/mol", .units = "nm, kJ/mol"},
        {.text = FES WITH_FORCE, .keys = "columns = d1.x, file.free\nunits = nm, eV", .units = "nm, eV"},
        {.text = FES WITH_FORCE, .keys = "columns = 1, 2", .warning = "as in units = nm, kJ/mol"}};
    assert_same_points(files, COUNT(files));
    reading turn = accepted(with_table(TURN, "units = rad, au", USE));
    ASSERT_NEAR(value_at(&turn.c, 2 * M_PI), 2, 1e-9);
    assert_warns(turn, "");
    const char *const refused[][3] = {
        {FES WITH_FORCE, "", "as in units = nm, kJ/mol"},
        {TURN, "columns = ang, file.free", "as in units = rad, kJ/mol"},
        {"#! FIELDS a b file.free\n#! SET min_a 0\n#! SET min_b 0\n" WITH_FORCE, "", "a PLUMED grid in 2 variables"},
        {"#! FIELDS time phi bias\n#! SET min_phi -pi\n" WITH_FORCE, "", "say which two"}};
    assert_all_refused(refused, COUNT(refused));
}

#define AXES                                                                                                           \
    "# gmx wham\n@    title \"PMF\"\n@    xaxis  label \"\\xx\\f{} (nm)\"\n@    yaxis  label \"E (kJ mol\\S-1\\N)\"\n"
#define LEGENDS "@TYPE xy\n@ legend on\n@ s0 legend \"Run one\"\n@ s1 legend \"Two\"\n"
#define SETS AXES LEGENDS "1 1\n2 2\n3 3\n4 4\n&\n@target G0.S1\n@type xy\n" SPACED "&\n"

static void gromacs_files_are_read(void)
{
    const same_points files[] = {
        {.text = AXES "@TYPE xy\n" SPACED "&\n", .units = "nm, kJ/mol"},
        {.text = AXES "@TYPE xydy\n" WITH_FORCE, .units = "nm, kJ/mol"},
        {.text = AXES LEGENDS WITH_FORCE, .keys = "columns = 1, Run one", .units = "nm, kJ/mol"},
        {.text = SETS, .keys = "section = Two", .units = "nm, kJ/mol"},
        {.text = SETS, .keys = "section = 2", .units = "nm, kJ/mol"},
        {.text = "@xaxis label \"r (\\cE\\C)\"\n@yaxis label \"(eV)\"\n" SPACED, .units = "angstrom, eV"},
        {.text = "# r(nm) E(eV)\n@TYPE xy\n" SPACED, .units = "nm, eV"},
        {.text = SPACED "&"},
        {.text = WITH_FORCE, .name = "table_b0.xvg", .units = "nm, kJ/mol"},
        {.text = WITH_FORCE, .name = "table_d12.xvg", .units = "deg, kJ/mol"},
        {.text = WITH_FORCE, .name = "table_b0.xvg", .keys = "units = nm, eV", .units = "nm, eV"},
        {.text = SPACED, .name = "pmf.xvg", .warning = "as in units = nm, kJ/mol"}};
    assert_same_points(files, COUNT(files));
    const char *const refused[][3] = {{SETS, "", "2 sections of data (Run one, Two)"},
                                      {SETS, "section = 3", "no section '3'"},
                                      {AXES SPACED, "units = angstrom, kJ/mol", "but nm in the header"},
                                      {AXES LEGENDS WITH_FORCE, "", "say which two"},
                                      {"@ xaxis label \"r (nm)\"\n@ yaxis label \"E (kT)\"\n" SPACED, "", "says 'kT'"},
                                      {"@ xaxis label \"r (nm)\"\n@ yaxis label \"(kJ/mol), (K)\"\n" LEGENDS WITH_FORCE,
                                       "columns = 1, 2", "unclear"}};
    assert_all_refused(refused, COUNT(refused));
}

#define REAL "# DATE: 2020-06-10 UNITS: real CONTRIBUTOR: a script\n\n"
#define SECTIONS                                                                                                       \
    REAL "LJ\nN 5 R 1 5\n\n" OTHER "\n# i r e f\nMORSE # two\nN 4 FP 0 0 EQ 3.5\n\n" NUMBERED "\nLAST\nN 5\n\n" OTHER

static void lammps_tables_are_read(void)
{
    const same_points files[] = {
        {.text = "BOND\nN 4\n\n" NUMBERED, .keys = "units = angstrom, eV", .units = "angstrom, eV"},
        {.text = REAL "LJ\nN 4 R 1.5 4.5 FPRIME 0 0\n\n" NUMBERED, .units = "angstrom, kcal/mol"},
        {.text = "# UNITS: metal\nLJ\nN 4\n" NUMBERED, .keys = "columns = r, energy", .units = "angstrom, eV"},
        {.text = "# i r(nm) E(eV) F\n\nB\nN 4\n\n" NUMBERED, .units = "nm, eV"},
        {.text = SECTIONS, .keys = "section = MORSE", .units = "angstrom, kcal/mol"},
        {.text = REAL "D\nN 4 RADIANS NOF\n\n1 1.5 4\n2 2.5 1\n3 3.5 0.5\n4 4.5 2", .units = "rad, kcal/mol"},
        {.text = REAL "D\nN 4 DEGREES CHECKU u.dat\n\n" NUMBERED, .units = "deg, kcal/mol"}};
    assert_same_points(files, COUNT(files));
    reading angle = accepted(with_table(REAL "A\nN 4 EQ 120\n\n1 0 4 0\n2 60 1 0\n3 120 0 0\n4 180 1 0", "", USE));
    ASSERT_NEAR(value_at(&angle.c, 2 * M_PI / 3), 0, 1e-15);
    assert_warns(angle, "");
    reading squares =
        accepted(with_table("P\nN 4 RSQ 1 2\n\n1 0 4 0\n2 0 1 0\n3 0 0.5 0\n4 0 2 0", "units = au, au", USE));
    ASSERT_NEAR(value_at(&squares.c, sqrt(3)), 0.5, 1e-12);
    assert_warns(squares, "t.dat:4:1: this distance is not the 1 that line 2 declares");
    const char *const refused[][3] = {
        {"BOND\nN 4\n\n" NUMBERED, "", "as in units = angstrom, kcal/mol"},
        {"# UNITS: lj\nB\nN 4\n\n" NUMBERED, "columns = 2, 3", "is unknown"},
        {REAL "B\nN 4\n\n" NUMBERED, "units = angstrom, eV", "but kcal/mol"},
        {REAL "B\nN 6\n\n" NUMBERED, "", "t.dat:4:1: this line of a LAMMPS table declares 6 rows, but 4"},
        {SECTIONS, "", "3 sections of data (LJ, MORSE, LAST)"}};
    assert_all_refused(refused, COUNT(refused));
}

typedef struct {
    char text[4096];
} scan_text;

/* Line `line` gets `value` in place of its own. */
static scan_text scan_of(double (*f)(double), double lower, double step, int count, int line, double value)
{
    scan_text scan = {""};
    for (int i = 0; i < count; i++) {
        const size_t used = strlen(scan.text);
        snprintf(scan.text + used, sizeof scan.text - used, "%.6f %.8f\n", lower + i * step,
                 i + 1 == line ? value : f(lower + i * step));
    }
    return scan;
}

static double bond(double r)
{
    return 0.17 * pow(1 - exp(-2.2 * (r - 0.95)), 2);
}

static double total(double r)
{
    return bond(r) - 76.42;
}

static double ethane(double degrees)
{
    return 1.5 * (1 + cos(degrees * M_PI / 60));
}

static double clash(double degrees)
{
    return ethane(degrees) + 400 * exp(-degrees * degrees / 50);
}

static double cut_off_pair(double r)
{
    return r > 2.5 ? 0 : 4 * (pow(r, -12) - pow(r, -6));
}

static double cusp(double x)
{
    return x * x - 3 * fabs(x);
}

static double narrow_well(double x)
{
    return 0.1 * x * x - 0.02 / (x * x + 0.001);
}

static void failed_points_are_named_by_their_line(void)
{
    for (int line = 1; line <= 41; line++) {
        char place[64];
        snprintf(place, sizeof place, "t.dat:%d:10: the value 0.0", line);
        assert_refused(with_table(scan_of(total, 0.6, 0.025, 41, line, 0).text, "", USE), place);
    }
    assert_refused(with_table("1 -76.1\n2 0\n3 0\n4 -76.42\n5 -76.4\n6 -76.41\n7 -76.39", "", USE), "as far as line 3");
    assert_refused(with_table(scan_of(bond, 0.6, 0.025, 41, 30, 0).text, "", USE), "t.dat:30:");
    assert_refused(with_table(scan_of(bond, 0.6, 0.025, 41, 41, 0).text, "", USE), "t.dat:41:");
    assert_refused(with_table(scan_of(total, 0.6, 0.025, 41, 20, -764.1).text, "", USE), "lead to about -76.41");
    assert_warns(with_table(scan_of(total, 0.6, 0.025, 41, 20, -76.40).text, "", USE), "t.dat:20:1: the value -76.4");
    assert_warns(with_table(scan_of(bond, 0.6, 0.025, 41, 20, 9999).text, "", USE), "t.dat:20:1: the value 9999");
    assert_warns(with_table(scan_of(ethane, -180, 15, 25, 13, 0).text, "", USE), "t.dat:13:1: the value 0");
    assert_warns(with_table(scan_of(total, 0.6, 0.025, 41, 20, 0).text, "outliers = keep", USE), "");
    assert_warns(
        with_table("0 0.1\n1 1\n2 4\n3 9\n4 16\n5 25\n6 -999\n7 -999\n8 -999\n9 81\n10 100\n11 121\n12 144\n13 169", "",
                   USE),
        "t.dat:7:1: the value -999 at 6 is an outlier, as is each as far as line 9");
    assert_refused(with_table(SPACED, "outliers = drop", USE), "write outliers = keep");
    const scan_text padded = scan_of(cut_off_pair, 0.5, 0.05, 50, 1, 0);
    assert_refused(with_table(padded.text, "", USE), "t.dat:1:");
    assert_warns(with_file("table.xvg", padded.text, "units = au, au", USE), "a well inside its wall");
}

static void walls_spikes_cusps_and_coarse_scans_are_no_outliers(void)
{
    for (int count = 7; count <= 73; count += 6) {
        const double step = 1.0 / (count - 1);
        const scan_text scans[] = {
            scan_of(total, 0.3, 3 * step, count, 1, 1e6),  scan_of(ethane, -180, 360 * step, count, 0, 0),
            scan_of(clash, -180, 360 * step, count, 0, 0), scan_of(cut_off_pair, 0.5, 2.5 * step, count, 0, 0),
            scan_of(cusp, -2, 4 * step, count, 0, 0),      scan_of(narrow_well, -1, 2 * step, count, 0, 0)};
        for (size_t i = 0; i < COUNT(scans); i++)
            assert_warns(with_table(scans[i].text, "", USE), "");
    }
}

static void a_full_turn_may_end_a_little_off(void)
{
    const char *const keys[] = {"units = deg, au\nperiod = 360 deg", "units = deg, au"};
    for (size_t i = 0; i < COUNT(keys); i++) {
        reading r =
            accepted(with_table(scan_of(ethane, -180, 15, 25, 25, 0.1).text, keys[i], "period = 0, 2*pi\n" USE));
        ASSERT_NEAR(value_at(&r.c, M_PI), 0.05, 1e-12);
        assert_warns(r, "on lines 1 and 25");
    }
    assert_refused(with_table(scan_of(ethane, -180, 15, 25, 25, 1).text, keys[0], USE), "hysteresis");
    reading wrapped = accepted(with_table("60 0\n120 3\n180 1\n-120 3\n-60 0\n0 4\n60.0001 0.1", keys[0], USE));
    ASSERT_NEAR(value_at(&wrapped.c, M_PI / 3), 0.05, 1e-12);
    assert_warns(wrapped, "on lines 1 and 7");
}

const CU_TestInfo unit_tests[] = {TEST(units_in_the_names_of_scripts_are_read),
                                  TEST(headers_and_indices_of_data_frames_are_no_data),
                                  TEST(text_round_the_data_and_gaps_in_them_are_accounted_for),
                                  TEST(plumed_grids_are_read),
                                  TEST(gromacs_files_are_read),
                                  TEST(lammps_tables_are_read),
                                  TEST(failed_points_are_named_by_their_line),
                                  TEST(walls_spikes_cusps_and_coarse_scans_are_no_outliers),
                                  TEST(a_full_turn_may_end_a_little_off),
                                  CU_TEST_INFO_NULL};
