//! Works out the e.r.p. behind a level of -60 dBm, heard from 800 m, by both path models.

use cbmon_calib::{AntennaFactor, Budget, DistanceError, Ground, Path, s_units};

fn main() -> Result<(), DistanceError> {
    let (dbm, frequency_hz, distance_m) = (-60.0, 27.185e6, 800.0);
    let field_dbuv_m = AntennaFactor::flat(12.0).field_dbuv_m(dbm, frequency_hz);
    println!("{dbm} dBm is {} and {field_dbuv_m:.1} dBµV/m", s_units(dbm));

    let over_land = Path::GroundWave { ground: Ground::AVERAGE, transmitter_height_m: 0.0, receiver_height_m: 2.0 };
    for (name, path, path_db) in [("free space", Path::FreeSpace, 0.0), ("ground wave", over_land, 6.0)] {
        path.check(frequency_hz, distance_m)?;
        let budget = Budget::default().with("calibration", 1.5).with("path", path_db);
        println!("{name}: {:.3} W e.r.p. {budget}", path.erp_w(field_dbuv_m, frequency_hz, distance_m));
    }
    Ok(())
}
