-- Mode shapes of space frames and steel frames, node by node.
SELECT analysis_id, mode, floor, node, x_m, y_m, along, across FROM mode_shape
