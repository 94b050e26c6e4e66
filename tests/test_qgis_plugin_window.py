"""The plugin as its users meet it: from its ZIP, in a real QGIS window that has no GDAL plugin."""

import json
import shutil

import pytest
from lots import pack, unpack
from qgis_plugin_session import session
from support import ARPENT, EDIGEO, SDTS, VILLAGE, box, column, open_, real, rows, run, save, source, write

pytestmark = pytest.mark.heavy

SPLIT = """
from qgis.core import QgsFeature, QgsGeometry, QgsRectangle
parcels = layer("PARCELLE")
(whole,) = parcels.getFeatures(f"ID = '{parcel}'")
around = whole.geometry().boundingBox()
west = QgsGeometry.fromRect(QgsRectangle(0, 0, round(around.center().x()), 1e7))
parts = [whole.geometry().intersection(west), whole.geometry().difference(west)]
for part in parts:
    part.convertToMultiType()
new = QgsFeature(parcels.fields())
new["IDU"] = whole["IDU"][:8] + "9001"
new.setGeometry(parts[1])
parcels.startEditing() and parcels.changeGeometry(whole.id(), parts[0]) and parcels.addFeature(new)
"""


@pytest.fixture(scope="module")
def english(tmp_path_factory):
    with session(tmp_path_factory.mktemp("english"), "en_US") as qgis:
        yield qgis


@pytest.fixture
def qgis(english):
    english.ask("start_afresh()")
    yield english
    assert english.ask("[python_errors.pop() for _ in list(python_errors)]") == []


def lot(number, name, east=0):
    return {
        "COMMUNE": [(box(east, 0, east + 90, 90), {"IDU": number, "TEX2": name})],
        "PARCELLE": [(box(east + 10, 10, east + 30, 30), {"IDU": f"{number}000AB0001"})],
    }


@pytest.fixture
def canton(tmp_path):
    """A zip of the village and two more communes."""
    files = {VILLAGE.name: VILLAGE.read_bytes()}
    for number, name in {"124": "SAINT-ÉLOI", "125": "LES ESSARTS"}.items():
        folder = write(EDIGEO, tmp_path / number, source(lot(number, name)), DEPARTEMENT="99", ARCHIVE="YES")
        files |= unpack(folder)
    return save({"canton d'été.zip": pack(files, "zip")}, tmp_path) / "canton d'été.zip"


def drop(qgis, *paths):
    qgis.ask(f"drop(*{list(map(str, paths))})")
    qgis.wait("dialog() is not None")


def open_village(qgis, folder):
    drop(qgis, shutil.copy(VILLAGE, folder))
    assert qgis.submit("Open").startswith("The plan is in")
    (plan,) = folder.glob("*.gpkg")
    return plan


def test_it_runs_without_the_gdal_plugin(qgis):
    assert "EDIGEO_PCI" not in qgis.ask(
        "from osgeo import ogr\n[ogr.GetDriver(n).GetName() for n in range(ogr.GetDriverCount())]"
    )


@pytest.mark.parametrize("form", ["tar.bz2", "zip", "THF", "folder", "CATD"])
def test_a_dropped_delivery_is_drawn(qgis, tmp_path, form):
    folder = save(unpack(VILLAGE), tmp_path / "edigeo-99123000AB01")
    path = {
        "tar.bz2": shutil.copy(VILLAGE, tmp_path),
        "zip": save({"lot.zip": pack(unpack(VILLAGE), "zip")}, tmp_path) / "lot.zip",
        "THF": next(folder.glob("*.THF")),
        "folder": folder,
        "CATD": write(SDTS, tmp_path / "transfer", open_(VILLAGE)) / "CADDCATD.DDF",
    }[form]
    drop(qgis, path)
    assert qgis.submit("Open").startswith("The plan is in")
    (plan,) = qgis.ask("legend()").values()
    assert list(plan)[:4] == ["Écritures", "Repères", "Détails", "Parcellaire"]
    assert plan["Parcellaire"]["Parcelles"] == 33 and "arpent_mapping" not in str(plan)
    assert qgis.ask("project.crs().authid()") == "EPSG:2154"
    qgis.wait("{'#ffcc33', '#bfe3f7'} <= set(colours())")


def test_two_plans_keep_their_own_relations_through_a_saved_project(qgis, tmp_path):
    for name in ("one", "other"):
        (tmp_path / name).mkdir()
        open_village(qgis, tmp_path / name)
    relations = """
        relations = project.relationManager().relations()
        parcels = layer("PARCELLE")
        (built,) = (it for it in relations.values() if it.referencedLayer() is parcels and "BATIMENT" in it.name())
        other_end = relations[parcels.editFormConfig().widgetConfig(built.id())["nm-rel"]].referencedLayer()
        links = sum(len(list(built.getRelatedFeatures(parcel))) for parcel in parcels.getFeatures())
        are_valid = all(it.isValid() for it in relations.values())
        [project.count(), are_valid, other_end is layer("BATIMENT"), links]
    """
    village = open_(VILLAGE)
    expected = [2 * village.GetLayerCount(), True, True, len(rows(village, "BATIMENT_PARCELLE"))]
    assert qgis.ask(relations) == expected
    qgis.ask("project.write(path)\nstart_afresh()\nproject.read(path)", path=tmp_path / "both.qgz")
    assert qgis.ask(relations) == expected
    assert len(qgis.ask("search('AB 1')")) == 2


def test_communes_are_chosen(qgis, canton):
    drop(qgis, canton)
    qgis.ask("click('None')")
    qgis.wait("not dialog().chooser.chosen()")
    qgis.ask("click('Open')")
    assert qgis.wait("dialog().complaint.text()") == "Tick at least one commune."
    qgis.ask("dialog().chooser.search.setText('st eloi')\nclick('All')")
    qgis.wait("dialog().chooser.chosen()")
    assert "Saint-Éloi.gpkg" in qgis.submit("Open")
    assert qgis.ask("[parcel['ID'] for parcel in layer('PARCELLE').getFeatures()]") == ["99124000AB0001"]
    qgis.ask("choose('Compare two plans…')")
    assert qgis.submit("Compare") == "No change."


def test_archives_dropped_together_make_one_plan(qgis, canton, tmp_path):
    drop(qgis, *tmp_path.glob("12?/*.tar.bz2"))
    qgis.submit("Open")
    assert qgis.ask("search('AB 1')") == ["LES ESSARTS AB 1", "SAINT-ÉLOI AB 1"]
    assert qgis.ask("search('essarts ab1')") == ["LES ESSARTS AB 1"]
    assert qgis.ask("search('99124000AB0001')") == ["SAINT-ÉLOI AB 1"]
    assert qgis.ask("search('98124000AB0001') + search('AB 2') + search('Luxiol AB 1')") == []


def test_the_department_is_asked_for_when_nothing_tells_it(qgis, tmp_path):
    drop(qgis, save({"lot.zip": pack(unpack(VILLAGE), "zip")}, tmp_path) / "lot.zip")
    assert qgis.ask("dialog().department.setText('39')\ndialog().department.isVisible()")
    qgis.submit("Open")
    assert qgis.ask("next(layer('PARCELLE').getFeatures())['ID']").startswith("39123")


def test_other_files_open_as_before(qgis, tmp_path):
    wells = source({"wells": [("POINT (1 2)", {"name": "a"})]})
    shapes = write("ESRI Shapefile", tmp_path / "shapes", wells)
    zipped = save({"wells.zip": pack(unpack(shapes), "zip")}, tmp_path) / "wells.zip"
    for count, path in enumerate([write("GeoJSON", tmp_path / "wells.geojson", wells), zipped, shapes], 1):
        qgis.ask("drop(path)", path=path)
        qgis.wait(f"project.count() == {count}")
    assert qgis.ask("[dialog(), message()]") == [None, None]


def test_a_failure_is_told_in_words_and_the_settings_can_be_changed(qgis, tmp_path):
    files = unpack(VILLAGE)
    del files[next(name for name in files if name.endswith("S1.VEC"))]
    drop(qgis, save(files, tmp_path / "edigeo-99123000AB01"))
    assert qgis.submit("Open").startswith("edigeo-99123000AB01: ")
    qgis.shoot("failure")
    assert qgis.ask("[iface.messageBar().currentItem().level() == 2, project.count()]") == [True, 0]
    assert not list(tmp_path.glob("*.gpkg"))
    qgis.ask("click('Change the settings…')")
    qgis.wait("dialog() is not None")
    qgis.ask("dialog().set_options('ON_ERROR=SALVAGE')")
    assert qgis.submit("Open").startswith("The plan is in")


def test_cancelling_leaves_nothing_and_the_window_answers_meanwhile(qgis, tmp_path):
    copies = {f"{copy}/{VILLAGE.name}": VILLAGE.read_bytes() for copy in range(5000)}
    delivery = save({"many.zip": pack(copies, "zip")}, tmp_path) / "many.zip"
    qgis.ask("choose('Compare two plans…')")
    qgis.ask(
        "dialog().earlier.edit.setText(path)\ndialog().later.edit.setText(path)\ndialog().output.edit.setText(out)",
        path=delivery,
        out=tmp_path / "changes.gpkg",
    )
    qgis.ask("click('Compare')")
    qgis.wait("any(task.progress() > 0 for task in QgsApplication.taskManager().activeTasks())")
    qgis.shoot("progress")
    qgis.ask("click('Cancel')")
    assert qgis.wait("message()") == "Cancelled."
    assert [path.name for path in tmp_path.iterdir()] == ["many.zip"]


def test_a_plan_that_is_open_is_not_replaced(qgis, tmp_path):
    plan = open_village(qgis, tmp_path)
    drop(qgis, tmp_path / VILLAGE.name)
    assert qgis.ask("dialog().output.edit.text()").endswith("-2.gpkg")
    qgis.ask("dialog().output.edit.setText(plan)\nclick('Open')", plan=plan)
    assert "is open in this project" in qgis.wait("dialog().complaint.text()")


def test_findings_lie_where_the_faults_are_whatever_the_system_of_their_sheet(qgis, tmp_path):
    for number, epsg, east, north in [("124", 2154, 900_000, 6_700_000), ("125", 3947, 1_900_000, 6_200_000)]:
        outlines = [box(east + shift, north, east + shift + 20, north + 20) for shift in (0, 10)]
        parcels = [(outline, {"IDU": f"{number}000AB000{index}"}) for index, outline in enumerate(outlines, 1)]
        (tmp_path / "lots").mkdir(exist_ok=True)
        write(EDIGEO, tmp_path / "lots" / number, source({"PARCELLE": parcels}, epsg), DEPARTEMENT="99")
    qgis.ask("choose('Check a delivery…')\ndialog().source.edit.setText(path)", path=tmp_path / "lots")
    assert qgis.submit("Check").startswith("lots. Errors:")
    places = qgis.ask("""
        from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform
        (found,) = project.mapLayers().values()
        to_degrees = QgsCoordinateTransform(found.crs(), QgsCoordinateReferenceSystem("EPSG:4326"), project)
        placed = found.getFeatures("$geometry IS NOT NULL")
        points = {it["FEUILLE"]: to_degrees.transform(it.geometry().asPoint()) for it in placed}
        {sheet: [round(point.x(), 1), round(point.y(), 1)] for sheet, point in points.items()}
    """)
    assert places == {"99124000AB01": [5.7, 47.4], "99125000AB01": [5.6, 47.0]}


def test_the_algorithms_draw_their_results_and_refuse_unsaved_edits(qgis, tmp_path):
    plan = tmp_path / "plan.gpkg"
    qgis.ask(
        "import processing\nprocessing.run('arpent:import', {'INPUT': lot, 'OUTPUT': plan})", lot=VILLAGE, plan=plan
    )
    assert list(qgis.wait("legend()")) == ["plan"]
    assert qgis.ask(SPLIT, parcel="99123000AB0001")
    qgis.ask("from qgis.core import QgsProcessingFeedback\n(feedback := QgsProcessingFeedback())")
    with pytest.raises(AssertionError, match="QgsProcessingException"):
        qgis.ask("processing.run('arpent:export', {'INPUT': plan, 'OUTPUT': 'TEMPORARY_OUTPUT'}, feedback=feedback)")
    assert "Save your edits first, in: Parcelles" in qgis.ask("feedback.textLog()")
    qgis.ask("layer('PARCELLE').commitChanges()")
    qgis.ask("processing.run('arpent:diff', {'SINCE': lot, 'INPUT': plan, 'OUTPUT': out})", out=tmp_path / "new.gpkg")
    assert qgis.wait("legend().get('new')") == {"Changed areas": 1}
    qgis.ask("processing.runAndLoadResults('arpent:check', {'INPUT': lot, 'OUTPUT': 'TEMPORARY_OUTPUT'})")
    assert qgis.ask("project.mapLayersByName('Findings')[0].renderer().classAttribute()") == "SEVERITY"


def test_qgis_process(qgis, canton, tmp_path):
    def call(name, **parameters):
        done = qgis.process_tool("run", f"arpent:{name}", "--json", "--", *(f"{k}={v}" for k, v in parameters.items()))
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)["results"]

    qgis.ask("from qgis.core import QgsSettings\nQgsSettings().sync()")
    plan = tmp_path / "plan.gpkg"
    assert call("import", INPUT=canton, COMMUNES="99123, 99125", OUTPUT=plan)["PARCELS"] == f"{plan}|layername=PARCELLE"
    assert set(column(open_(plan, "GPKG"), "PARCELLE", "COMMUNE")) == {"99123", "99125"}
    call("export", INPUT=plan, OUTPUT=tmp_path / "lots")
    assert len(rows(open_(tmp_path / "lots"), "PARCELLE")) == 34
    call("export", INPUT=plan, FORMAT=1, OUTPUT=tmp_path / "transfer")
    assert len(rows(open_(tmp_path / "transfer", SDTS), "PARCELLE")) == 34
    checked = call("check", INPUT=tmp_path / "lots", OUTPUT=tmp_path / "found.gpkg", REPORT=tmp_path / "report.html")
    expected = json.loads(run(ARPENT, "check", "--json", tmp_path / "lots", status=None).stdout)
    assert sorted(column(open_(checked["OUTPUT"], "GPKG"), "found", "CODE")) == sorted(it["code"] for it in expected)
    assert "99123000AB01" in (tmp_path / "report.html").read_text()
    compared = call("diff", SINCE=plan, INPUT=tmp_path / "lots", OUTPUT=tmp_path / "changes.gpkg")
    assert (compared["SAME"], compared["CHANGES"]) == (True, 0)
    failed = qgis.process_tool("run", "arpent:import", "--", f"INPUT={tmp_path}/none", f"OUTPUT={tmp_path}/x.gpkg")
    assert failed.returncode != 0 and "none does not exist" in failed.stderr and "Traceback" not in failed.stderr


def test_it_can_be_turned_off_and_on(qgis):
    traces = """[
        QgsApplication.processingRegistry().algorithmById("arpent:import") is not None,
        any(action.text() == "Arpent" for action in iface.vectorMenu().actions()),
        any(it.name() == "arpent_parcels" for it in locator().filters()),
    ]""".replace("\n", "")
    assert qgis.ask(f"import qgis.utils\nqgis.utils.unloadPlugin('arpent')\n{traces}") == [False] * 3
    assert qgis.ask(f"qgis.utils.loadPlugin('arpent')\nqgis.utils.startPlugin('arpent')\n{traces}") == [True] * 3


@pytest.mark.parametrize("commune", real("edigeo/commune-25354"))
def test_a_day_at_the_town_hall_in_french(commune, tmp_path):
    downloads = shutil.copytree(commune, tmp_path / "Téléchargements")
    shutil.copy(VILLAGE, downloads)
    (tmp_path / "home").mkdir()
    with session(tmp_path / "home", "fr_FR") as qgis:
        drop(qgis, downloads)
        qgis.ask("click('Aucune')")
        qgis.wait("not dialog().chooser.chosen()")
        qgis.ask("dialog().chooser.search.setText('lux')\nclick('Toutes')")
        qgis.wait("dialog().chooser.chosen()")
        qgis.shoot("1-choose")
        assert qgis.submit("Ouvrir").startswith("Le plan est dans Luxiol.gpkg.")
        qgis.wait("'#ffcc33' in colours()")
        qgis.shoot("2-plan")

        qgis.keys("key", "ctrl+k", "type", "Luxiol AK 89")
        qgis.wait("listed('LUXIOL AK 89')")
        qgis.shoot("3-search")
        qgis.keys("key", "Return")
        assert qgis.wait("[it['ID'] for it in layer('PARCELLE').selectedFeatures()]") == ["25354000AK0089"]
        assert qgis.ask("canvas.extent().contains(layer('PARCELLE').boundingBoxOfSelected()) and canvas.scale() < 5000")
        qgis.shoot("4-parcel")

        assert qgis.ask(SPLIT, parcel="25354000AK0089")
        assert qgis.ask("search('luxiol ak 9001')") == ["LUXIOL AK 9001"]
        qgis.ask("iface.messageBar().clearWidgets()\nchoose('Écrire en EDIGÉO ou en SDTS…')")
        qgis.shoot("5-write")
        qgis.ask("click('Écrire')")
        assert "Parcelles" in qgis.wait("QApplication.activeModalWidget() and dialog().text()")
        assert qgis.submit("Enregistrer") == "Le plan est écrit dans Luxiol-edigeo."
        assert "25354000AK9001" in column(open_(tmp_path / "Luxiol-edigeo"), "PARCELLE", "ID")
        qgis.shoot("6-written")
        qgis.ask("click('Le contrôler')")
        assert "Erreurs : 0." in qgis.wait("'Erreurs' in (message() or '') and message()")
        qgis.shoot("7-checked")

        qgis.ask("choose('Comparer deux plans…')")
        qgis.shoot("8-compare")
        assert qgis.submit("Comparer") == "Changements : 1."
        change = qgis.ask("[[it['CHANGE'], it['NEW_IDS']] for it in layer('CHANGES').getFeatures()]")
        assert change == [["SPLIT", "25354000AK0089,25354000AK9001"]]
        qgis.shoot("9-changes")
        assert qgis.ask("python_errors") == []
