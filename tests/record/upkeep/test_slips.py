"""An operator's slips with `backup` and `verify`."""

from venue.cli import main


def test_a_backup_inside_the_data_folder_and_a_mistyped_folder_are_warned_of(four_days, tmp_path, capsys):
    config = tmp_path / "excerpt.yaml"
    config.write_text(f"{{data_dir: {four_days.path}, sandbox: true}}")
    assert main(["backup", str(config), str(four_days.path / "copy")]) == 0
    assert "inside the data folder" in capsys.readouterr().err
    assert main(["verify", str(config), "--segments", str(tmp_path), str(tmp_path / "typo")]) == 0
    assert capsys.readouterr().err == f"warning: --segments: {tmp_path}/typo is not a folder\n"
