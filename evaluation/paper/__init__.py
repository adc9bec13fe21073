"""Wang and Remmel's Tables 2-7, regenerated beside the published figures."""
