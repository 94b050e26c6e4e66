# Lists each parcel with its area: Rscript parcels.R DATASET

parcels <- sf::st_read(commandArgs(trailingOnly = TRUE)[1], "PARCELLE", drivers = "EDIGEO_PCI", quiet = TRUE)
cat(sprintf("%s %.0f\n", parcels$ID, sf::st_area(parcels)), sep = "")
