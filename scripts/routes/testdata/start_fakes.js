(typeof vi === "object" ? vi : jest).useFakeTimers();
