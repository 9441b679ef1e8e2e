"""The page of each experiment, which is imported when it is first wanted."""

from emstudio.ui.experiments.page import ExperimentPage

FIRST_PAGE = "data"


def make_page(name: str) -> ExperimentPage:
    match name:
        case "data":
            from emstudio.ui.experiments.data_page import DataPage

            return DataPage()
        case "starts":
            from emstudio.ui.experiments.starts_page import StartsPage

            return StartsPage()
        case "k":
            from emstudio.ui.experiments.k_page import KPage

            return KPage()
        case "film":
            from emstudio.ui.experiments.film_page import FilmPage

            return FilmPage()
        case "speed":
            from emstudio.ui.experiments.speed_page import SpeedPage

            return SpeedPage()
        case "race":
            from emstudio.ui.experiments.race_page import RacePage

            return RacePage()
        case "bootstrap":
            from emstudio.ui.experiments.bootstrap_page import BootstrapPage

            return BootstrapPage()
    raise KeyError(name)
